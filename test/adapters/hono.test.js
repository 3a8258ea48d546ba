import assert from 'node:assert/strict'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { it } from 'node:test'
import { p, project, repo, write } from '../support/p.js'
import { names } from './support/drivers.js'
import { inlineApp } from './support/inline-app.js'

const HELPERS = `
  const named = (name, fn) => Object.defineProperty(fn, 'name', { value: name })
  const view = name => named(name, c => c.text(name))
  const pass = name => named(name, (c, next) => next())`
const open = (t, body, from = 'hono') =>
  inlineApp(t, `import { Hono } from '${from}'\nexport const app = new Hono()${HELPERS}\n${body}`)

it('gives a route with inline middleware one row, and names the handlers of a sub-app with onError', async t => {
  const app = await open(
    t,
    `
    app.get('/a', pass('one'), pass('two'), view('a'))
    const books = new Hono().get('/', view('listBooks')).onError(function sendError(error, c) { return c.text('sorry') })
    app.route('/books', books).route('/v1', new Hono().basePath('/shop').route('/books', books))
    app.notFound(view('missing')).onError(function lastResort(error, c) { return c.text('sorry') })`,
  )
  assert.deepEqual(app.rows, ['GET /a a', 'GET /books listBooks', 'GET /v1/shop/books listBooks'])
  assert.deepEqual(app.middlewareOf('/a'), ['one', 'two'])
  assert.deepEqual(app.layers, [
    'not-found missing',
    'error-handler sendError /v1/shop/books',
    'error-handler sendError /books',
    'error-handler lastResort',
  ])
  assert.deepEqual(names((await app.explain('GET', '/books')).chain), ['sendError', 'lastResort'])
  assert.deepEqual(names((await app.explain('GET', '/nowhere')).chain), ['missing', 'lastResort'])
})

it('tells middleware from handlers by what they do, not by their length', async t => {
  const app = await open(
    t,
    `
    app.use(named('spread', (...args) => args[1]()))
    app.post('/api/*', pass('writesOnly')).get('/api/a', pass('chained')).get(view('a')).post(view('save'))
    app.get('/b', function takesNext(c, next) { return c.text('b') })
    app.use('/health', view('health')).on(['PUT', 'PURGE'], '/c', view('c'))`,
  )
  assert.deepEqual(app.rows, [
    'GET /api/a a',
    'POST /api/a save',
    'GET /b takesNext',
    '* /health health',
    'PUT /c c',
    'PURGE /c c',
  ])
  assert.deepEqual(names(app.route('a').middleware), ['spread', 'chained'])
  assert.deepEqual(names(app.route('save').middleware), ['spread', 'writesOnly'])
  assert.equal(app.route('takesNext').passesOn, true)
})

it('lists middleware only where it takes every path of the route', async t => {
  const app = await open(
    t,
    `
    app.use('/users/:id', pass('anyUser')).use('/users/me', pass('onlyMe')).use('/users/:id{[0-9]+}/*', pass('numbered'))
    app.get('/users/:name', view('user')).get('/users/:n{[0-9]{1,3}}/x', view('short')).get('/users/7', view('seven'))
    app.get('/users/:name?', view('optional'))`,
  )
  assert.deepEqual(app.middlewareOf('/users/:name'), ['anyUser'])
  assert.deepEqual(app.middlewareOf('/users/7'), ['anyUser', 'numbered'])
  assert.deepEqual(app.middlewareOf('/users/:name?'), [])
  assert.deepEqual(app.route('short').shape[1], { kind: 'param', name: 'n', regex: '[0-9]{1,3}' })
  assert.equal(await app.answer('/users'), 'optional')
})

it('shows mount() and a forwarded request as opaque rows', async t => {
  const app = await open(
    t,
    `
    const other = new Hono().get('*', view('other'))
    app.mount('/legacy', function legacy() { return new Response('legacy') })
    app.all('/other/*', function forward(c) { return other.fetch(c.req.raw) })`,
  )
  assert.deepEqual(app.rows, ['* /legacy/* legacy (opaque)', '* /other/* forward (opaque)'])
  assert.equal(await app.answer('/legacy/x'), await app.text('/legacy/x'))
})

for (const preset of ['hono/quick', 'hono/tiny']) {
  it(`reads an app of ${preset}`, async t => {
    const app = await open(t, `app.get('/:id', pass('one'), view('show'))`, preset)
    assert.deepEqual([app.rows, app.route('show').site.line], [['GET /:id show'], 6])
    assert.deepEqual((await app.explain('GET', '/7')).candidates[0].params, { id: '7' })
  })
}

const ENTRIES = {
  'serve(app)': 'serve(app)',
  'its fetch': 'serve({ fetch: app.fetch })',
  'a function around its fetch': 'serve({ fetch: (request, env) => app.fetch(request, env) })',
  'its bound fetch': 'serve({ fetch: app.fetch.bind(app) })',
  'an export with a port': 'module.exports = { port: 3000, fetch: app.fetch }',
}
for (const [how, line] of Object.entries(ENTRIES)) {
  it(`finds a subclass's instance among others, in CommonJS, by ${how}`, async t => {
    const app = await inlineApp(
      t,
      `
      const { Hono } = require('hono')
      const { serve } = require('@hono/node-server')${HELPERS}
      class Api extends Hono { version = 2 }
      const app = new Api().get('/wanted', view('wanted'))
      new Hono().get('/other', view('other'))
      ${line}`,
      { entry: 'app.cjs' },
    )
    assert.deepEqual([app.rows, app.env.app.version, await app.text('/wanted')], [['GET /wanted wanted'], 2, 'wanted'])
  })
}

it('tries an unknown major version with a notice, and needs no @hono/node-server', async () => {
  const cwd = project(
    {
      'app.js': `
    import { Hono } from 'hono'
    export default new Hono().post('/', async c => c.text(await c.req.text(), 201, { 'set-cookie': ['a=1', 'b=2'] }))`,
    },
    { packages: 'none' },
  )
  const [original, copy] = [repo, cwd].map(folder => join(folder, 'node_modules/hono'))
  cpSync(join(original, 'dist'), join(copy, 'dist'), {
    recursive: true,
    filter: path => !/dist.(types|cjs|jsx)/.test(path),
  })
  write(copy, { 'package.json': { ...JSON.parse(readFileSync(join(original, 'package.json'))), version: '99.0.0' } })
  const { stdout, stderr } = await p(['request', 'app.js', '/', '-m', 'POST', '-d'], { cwd, input: 'hello' })
  assert.match(stderr, /Hono 99\.0\.0 has not been tested/)
  assert.match(stdout, /201[^]*a=1[^]*b=2[^]*content-length: 5[^]*hello/i)
})

it("traces a throw to its handler, and on to the sub-app's onError", async () => {
  const cwd = project({
    'app.js': `import { Hono } from 'hono'${HELPERS}
    const books = new Hono().get('/', function fails() { throw new Error('no luck') }).onError(function recovers(error, c) { return c.text('sorry') })
    export default new Hono().use(pass('before')).route('/books', books)`,
  })
  const { stdout, stderr } = await p(['request', 'app.js', '/books', '--trace'], { cwd })
  assert.equal(stdout.trim(), 'sorry')
  assert.match(stderr, /before +app\.js:\d+\n.*fails .*threw Error: no luck\n.*recovers .*answered/)
})

it('gives no row to what is surely middleware on a wildcard, though no handler follows it', async t => {
  const app = await open(
    t,
    `
    import { validator } from 'hono/validator'
    app.post('/a/*', validator('header', value => value))
    app.post('/b/*', async (c, next) => { if (!c.req.header('key')) return c.text('no', 401); await next() })
    app.get('/c/*', function sometimes(c, next) { return c.req.query('q') ? c.text('c') : next() })
    app.get('/d/*', async function afterwards(c, next) { await next(); c.res = new Response('d') })`,
  )
  assert.deepEqual(app.rows, ['GET /c/* sometimes', 'GET /d/* afterwards'])
})
