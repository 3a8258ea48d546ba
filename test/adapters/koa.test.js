import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { p, project } from '../support/p.js'
import { names } from './support/drivers.js'
import { inlineApp } from './support/inline-app.js'

const source = body => `import Koa from 'koa'
  import Router from '@koa/router'
  import compose from 'koa-compose'
  import mount from 'koa-mount'
  export const app = new Koa()
  const named = (name, fn) => Object.defineProperty(fn, 'name', { value: name })
  const view = name => named(name, ctx => { ctx.body = name })
  const pass = name => named(name, (ctx, next) => next())
  ${body}`

for (const [version, packages] of [
  [2, 'older'],
  [3, 'current'],
]) {
  const open = (t, body) => inlineApp(t, source(body), { packages })

  describe(`Koa ${version}`, () => {
    it('opens mounts and compositions', async t => {
      const app = await open(
        t,
        `
        const books = new Router().get('book', '/:id', compose([pass('one'), pass('two')]), view('book'))
        const shop = new Koa().use(pass('inShop')).use(mount('/books', books.routes()))
        app.use(compose([pass('first'), mount('/shop', shop)])).use(mount(new Koa().use(mount('/again', [books.routes()]))))`,
      )
      assert.deepEqual(app.rows, ['GET /shop/books/:id book', 'GET /again/:id book'])
      assert.deepEqual(app.middlewareOf('/shop/books/:id'), ['first', 'inShop', 'one', 'two'])
      assert.deepEqual(app.layers, ['middleware first', 'middleware inShop /shop'])
      assert.equal(app.route('book').name, 'book')
      assert.deepEqual([await app.answer('/shop/books/1'), await app.answer('/shop/booksx/1')], ['book', undefined])
    })

    it("keeps a router's middleware to its own routes", async t => {
      const app = await open(
        t,
        `
        const api = new Router({ prefix: '/api' }).use(pass('all')).use('/admin', pass('admin'))
        api.param('id', named('loadUser', (id, ctx, next) => next()))
        api.get('/users/:id', view('user')).get('/admin/stats', view('stats')).use(pass('late'))
        app.use(api.routes()).use(new Router().get('/api/other', view('other')).routes())`,
      )
      assert.deepEqual(app.middlewareOf('/api/users/:id'), ['all', 'loadUser'])
      assert.deepEqual(app.middlewareOf('/api/admin/stats'), ['all', 'admin'])
      assert.deepEqual(app.middlewareOf('/api/other'), [])
      assert.deepEqual(names((await app.explain('GET', '/api/other')).chain), [])
      assert.deepEqual(app.layers, ['middleware all /api', 'middleware admin /api/admin', 'middleware late /api'])
      assert.deepEqual(app.placementOf('late').missed, ['/api/users/:id', '/api/admin/stats'])
    })

    it('shows and judges a host', async t => {
      const app = await open(
        t,
        `
        app.use(new Router({ host: 'api.example' }).get('/', view('api')).routes())
        app.use(new Router().get('/', view('site')).routes())`,
      )
      assert.deepEqual(app.route('api').predicates, ['host = api.example'])
      assert.deepEqual(
        [await app.answer('/'), await app.answer('/', 'GET', app.route('api').needs.headers)],
        ['site', 'api'],
      )
    })

    it('lets the last route of an exclusive router answer', async t => {
      const app = await open(
        t,
        `app.use(new Router({ exclusive: true }).get('/:id', view('any')).get('/me', view('me')).routes())`,
      )
      assert.deepEqual([await app.answer('/me'), await app.text('/me')], ['me', 'me'])
    })

    it('reads path lists, regular expressions and redirects', async t => {
      const app = await open(
        t,
        String.raw`
        app.use(new Router().get(['/a', '/b'], view('ab')).get(/^\/c\d$/, view('c')).redirect('/old', '/a').routes())`,
      )
      assert.deepEqual(app.rows, ['GET /a ab', 'GET /b ab', String.raw`GET /^\/c\d$/ c`, '* /old redirect'])
      assert.equal(await app.answer('/c1'), 'c')
    })

    it('shows hand-offs as opaque rows', async t => {
      const app = await open(
        t,
        `
        const hidden = new Router().get('/secret', view('secret')).routes()
        app.use(function viaClosure(ctx, next) { return hidden(ctx, next) }).use(mount('/health', view('health')))`,
      )
      assert.deepEqual(app.rows, ['* /* viaClosure (opaque)', '* /health/* health (opaque)'])
      assert.deepEqual(
        [await app.answer('/secret'), await app.answer('/health'), await app.answer('/x')],
        ['viaClosure', 'health', undefined],
      )
    })

    it('gives an app without a router one row, and a request its protocol and address', async t => {
      const app = await open(t, `app.use(function whoami(ctx) { ctx.body = [ctx.protocol, ctx.secure, ctx.ip] })`)
      assert.deepEqual(app.rows, ['* /* whoami (opaque)'])
      assert.equal(await app.text('/'), '["http",false,"127.0.0.1"]')
    })
  })
}

it('traces a throw inside a mount to its function, and on to the middleware that catches it', async () => {
  const cwd = project({
    'app.js': source(`
    app.use(function recovers(ctx, next) { return next().catch(() => { ctx.body = 'sorry' }) })
    app.use(mount('/other', view('elsewhere'))).use(mount('/books', function fails(ctx) { throw new Error('no luck') }))`),
  })
  const { stdout, stderr } = await p(['request', 'app.js', '/books', '--trace'], { cwd })
  assert.equal(stdout.trim(), 'sorry')
  assert.match(stderr, /recovers .*answered\n.*fails .*threw Error: no luck/)
})
