import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { p, project } from '../support/p.js'
import { names } from './support/drivers.js'
import { inlineApp } from './support/inline-app.js'

const source = body => `import express from 'express'
  export const app = express()
  const named = (name, fn) => Object.defineProperty(fn, 'name', { value: name })
  const view = name => named(name, (req, res) => res.send(name))
  const pass = name => named(name, (req, res, next) => next())
  ${body}`

for (const [version, packages, rest] of [
  [4, 'older', '*'],
  [5, 'current', '*rest'],
]) {
  const open = (t, body) => inlineApp(t, source(body), { packages })

  describe(`Express ${version}`, () => {
    it('follows routers and whole apps through every kind of mount', async t => {
      const app = await open(
        t,
        String.raw`
        const books = express.Router().get('/:id', view('book'))
        const ops = express().get('/stats', view('stats'))
        app.use('/books', books).use(['/a', ['/b/']], books).use(/^\/v\d/, pass('versioned'), books)
        app.use('/ops', pass('guard'), [ops]).use('/inner', express.Router().use('/:team', ops))
        app.get(['/x', '/y/:n'], view('either')).get(/\.xml$/, view('xml'))`,
      )
      assert.deepEqual(app.rows, [
        'GET /books/:id book',
        'GET /a/:id book',
        'GET /b/:id book',
        String.raw`GET /^\/v\d//:id book`,
        'GET /ops/stats stats',
        'GET /inner/:team/stats stats',
        'GET /x either',
        'GET /y/:n either',
        String.raw`GET /\.xml$/ xml`,
      ])
      for (const url of ['/b/1', '/v2/1', '/ops/stats', '/inner/red/stats', '/y/1', '/feed.xml']) {
        assert.equal(await app.answer(url), await app.text(url))
      }
      assert.deepEqual(
        (await app.explain('GET', '/b/1')).candidates.map(({ route }) => route.pattern),
        ['/b/:id'],
      )
      assert.equal(await app.answer('/v22/1'), undefined)
      assert.deepEqual(app.middlewareOf(String.raw`/^\/v\d//:id`), ['versioned'])
      assert.deepEqual(app.middlewareOf('/ops/stats'), ['guard'])
      assert.equal(app.route('xml').shape, null)
    })

    it('reads route() chains and all()', async t => {
      const app = await open(
        t,
        `
        app.route('/book').all(pass('load')).get(view('show')).put(pass('check'), view('save')).all(view('refuse'))
        app.all('/any', pass('first'), view('any'))
        app.head('/probe', view('probe'))
        app.route('/empty')`,
      )
      assert.deepEqual(app.rows, [
        'GET /book show',
        'PUT /book save',
        '* /book refuse',
        '* /any any',
        'HEAD /probe probe',
        '* /empty null',
      ])
      assert.deepEqual(names(app.route('save').middleware), ['load', 'check'])
      assert.deepEqual(app.middlewareOf('/any'), ['first'])
      assert.equal(await app.answer('/book', 'POST'), 'refuse')
      assert.equal(await app.answer('/empty'), undefined)
    })

    it('lists the middleware that runs on every request to a route, from wherever it comes', async t => {
      const app = await open(
        t,
        `
        app.use('/api', express.Router().use(pass('leaks')).get('/a', view('a')))
        app.use('/api', express.Router().get('/b', view('b')))
        app.use('/users/:id', pass('anyUser')).use('/users/me', pass('onlyMe'))
        app.all('/users/${rest}', pass('guard'))
        app.param('name', named('loadUser', (req, res, next) => next()))
        app.get('/users/:name', view('user')).get('/users', view('users')).get('/apis', view('apis'))`,
      )
      assert.deepEqual(app.middlewareOf('/api/b'), ['leaks'])
      assert.deepEqual(app.middlewareOf('/users/:name'), ['anyUser', 'guard', 'loadUser'])
      assert.deepEqual([app.middlewareOf('/users'), app.middlewareOf('/apis')], [[], []])
      assert.deepEqual(names((await app.explain('GET', '/users/me')).chain), ['anyUser', 'onlyMe', 'guard', 'loadUser'])
    })

    it('shows hand-offs as opaque rows, and any other function as middleware', async t => {
      const app = await open(
        t,
        `
        const hidden = express.Router().get('/secret', view('secret'))
        express.Router().get('/forgotten', view('forgotten'))
        app.use('/static', express.static('.'))
        app.use(function viaClosure(req, res, next) { hidden(req, res, next) })
        app.use('/health', view('health')).get('/open', view('open'))
        app.use('/api', function missing(req, res) { res.sendStatus(404) })`,
      )
      assert.deepEqual(app.rows, [
        '* /* viaClosure (opaque)',
        '* /health/* health (opaque)',
        'GET /open open',
        '* /* <router not seen mounted> (opaque)',
      ])
      assert.deepEqual(app.layers, [
        'middleware serveStatic /static',
        'middleware viaClosure',
        'middleware missing /api',
      ])
      const answers = await Promise.all(['/secret', '/health', '/open', '/forgotten'].map(url => app.answer(url)))
      assert.deepEqual(answers, ['viaClosure', 'health', 'open', undefined])
    })

    it('knows what the order of registration leaves out', async t => {
      const app = await open(
        t,
        `
        app.use(function early(error, req, res, next) { next(error) })
        app.get('/a', view('a')).use(pass('late')).use(express.static('.')).get('/b', view('b'))
        app.use(function notFound(req, res, next) { next(new Error('Not Found')) })
        app.get('/c', view('c'))`,
      )
      assert.deepEqual(app.placementOf('early'), { reached: [], missed: ['/a', '/b', '/c'], passesOn: true })
      assert.deepEqual(app.placementOf('late'), { reached: ['/b', '/c'], missed: ['/a'], passesOn: true })
      assert.equal(app.placementOf('notFound').passesOn, false)
      assert.equal(app.placementOf('serveStatic'), undefined)
      const [candidate] = (await app.explain('GET', '/c')).candidates
      assert.equal(candidate.verdict, 'refused')
      assert.match(candidate.predicates.at(-1).text, /notFound \(.*app\.js:\d+\)/)
    })

    it('follows the strict and case-sensitive settings', async t => {
      const app = await open(
        t,
        `
        app.enable('strict routing').enable('case sensitive routing').get('/a', view('a'))
        app.use('/lax', express.Router().get('/b', view('b')))`,
      )
      assert.deepEqual(
        [await app.answer('/a/'), await app.answer('/A'), await app.answer('/lax/B/')],
        [undefined, undefined, 'b'],
      )
    })

    it('traces a throw to its function, and on to the error handler', async () => {
      const cwd = project(
        {
          'app.js': source(`
        app.get('/', pass('before'), function fails() { throw new Error('no luck') })
        app.use(function recovers(error, req, res, next) { res.send('sorry') })`),
        },
        { packages },
      )
      const { stdout, stderr } = await p(['request', 'app.js', '/', '--trace'], { cwd })
      assert.equal(stdout.trim(), 'sorry')
      assert.match(stderr, /before +app\.js:\d+\n.*fails .*threw Error: no luck\n.*recovers .*answered/)
    })
  })
}

it('reads the path syntax of Express 4', async t => {
  const app = await inlineApp(
    t,
    source(String.raw`
    app.get('/a/:id(\\d+).:format?', view('a')).get('/ab?c', view('b')).get('*', view('c'))`),
    { packages: 'older' },
  )
  assert.deepEqual(app.route('a').shape, [
    { kind: 'text', text: '/a/' },
    { kind: 'param', name: 'id', regex: String.raw`\d+` },
    {
      kind: 'optional',
      parts: [
        { kind: 'text', text: '.' },
        { kind: 'param', name: 'format' },
      ],
    },
  ])
  assert.equal(app.route('b').shape, null)
  assert.deepEqual([await app.answer('/a/1.json'), await app.answer('/ac'), await app.answer('/a/x')], ['a', 'b', 'c'])
})

it('reads the path syntax of Express 5', async t => {
  const app = await inlineApp(t, source(`app.get('/a{/:"the id"{.:format}}', view('a'))`))
  assert.deepEqual(app.route('a').shape[1].parts, [
    { kind: 'text', text: '/' },
    { kind: 'param', name: 'the id' },
    {
      kind: 'optional',
      parts: [
        { kind: 'text', text: '.' },
        { kind: 'param', name: 'format' },
      ],
    },
  ])
})
