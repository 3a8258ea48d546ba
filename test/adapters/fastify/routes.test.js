import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { pJson, project } from '../../support/p.js'
import { explainer, names, placeOf, summary, verdicts } from './support.js'

const APP = `
import Fastify from 'fastify'
import middie from '@fastify/middie'
import cors from '@fastify/cors'
const refuse = () => { throw new Error('a handler ran') }
const requireRole = role => async () => refuse(role)
export const app = Fastify({ rewriteUrl: req => req.url.replace('/old/', '/users/') })
await app.register(middie)
app.decorate('authenticate', async () => refuse())
app.addHook('onSend', async function stamp() { refuse() })
app.addHook('onRequest', async function log() { refuse() })
app.setErrorHandler(function apologise() { refuse() })
app.get('/report', function report() { refuse() })
app.get('/reportcard', function reportCard() { refuse() })
app.get('/home', { constraints: { host: 'a.example' } }, function homeA() { refuse() })
app.get('/home', { constraints: { host: 'b.example' } }, function homeB() { refuse() })
app.get('/api', { constraints: { version: '1.2.0' } }, function newer() { refuse() })
app.get('/api', { constraints: { version: '1.0.0' } }, function older() { refuse() })
app.route({ method: ['PUT', 'PATCH'], url: '/pages/:page?', handler: function edit() { refuse() } })
app.all('/any', function any() { refuse() })
app.register(async users => {
  users.use(function countUsers() { refuse() })
  users.addHook('preHandler', users.authenticate)
  users.setErrorHandler(function explain() { refuse() })
  users.setNotFoundHandler(function noSuchUser() { refuse() })
  users.get('/', function listUsers() { refuse() })
  users.get('/:id/*', function below() { refuse() })
  users.get('/:id', function byId() { refuse() })
  users.get('/me', function me() { refuse() })
  users.delete('/:id', { onRequest: [requireRole('admin')] }, function remove() { refuse() })
}, { prefix: '/users' })
app.register(async open => {
  open.register(cors)
  open.get('/feed', function feed() { refuse() })
}, { prefix: '/open' })
`

for (const [version, packages] of [
  ['5', 'current'],
  ['4', 'older'],
]) {
  describe(`a Fastify ${version} app`, () => {
    const cwd = project({ 'app.js': APP }, { packages })
    const at = text => placeOf(cwd, 'app.js', text)
    let rows, views
    before(
      async () => ([rows, views] = await Promise.all([pJson(['routes', 'app.js'], { cwd }), explainer(cwd, 'app.js')])),
    )
    after(() => views?.close())
    const row = view => rows.find(one => one.view === view)

    test('has one row for each route, with its whole path, after those that take requests from it', () => {
      assert.deepEqual(
        summary(rows).filter(line => !line.startsWith('OPTIONS')),
        [
          'GET /report report',
          'GET /reportcard reportCard',
          'GET /home homeA',
          'GET /home homeB',
          'GET /api newer',
          'GET /api older',
          'PUT,PATCH /pages/:page? edit',
          '* /any any',
          'GET /users listUsers',
          'GET /users/:id/* below',
          'GET /users/me me',
          'GET /users/:id byId',
          'DELETE /users/:id remove',
          'GET /open/feed feed',
        ],
      )
    })

    test('shows constraints and the registering line', () => {
      assert.deepEqual([row('homeA').predicates, row('homeB').predicates], [['host = a.example'], ['host = b.example']])
      assert.deepEqual(row('older').predicates, ['version = 1.0.0'])
      assert.equal(row('byId').source, at('byId'))
    })

    test("lists the hooks and middleware before each handler, under the user's names for them", () => {
      assert.deepEqual(row('report').middleware, ['log'])
      assert.deepEqual(row('remove').middleware, ['countUsers', 'log', 'requireRole', 'authenticate'])
    })

    test("counts what a package's plugin adds as added where it was registered", () => {
      assert.equal(rows.find(({ methods }) => methods[0] === 'OPTIONS').source, at('register(cors)'))
    })

    test('prefers the most specific route, and names those it shadows or that take another method', async () => {
      const explained = await views('/old/me')
      assert.deepEqual(verdicts(explained), ['me answers', 'byId shadowed', 'remove refused'])
      assert.deepEqual(explained.candidates[1].params, { id: 'me' })
      assert.deepEqual(names(explained.chain), ['countUsers', 'log', 'authenticate', 'stamp', 'explain', 'apologise'])
    })

    test('picks a route by host', async () => {
      const explained = await views('/home', { host: 'b.example' })
      assert.deepEqual(verdicts(explained).sort(), ['homeA refused', 'homeB answers'])
    })

    test('picks the highest version that fits', async () => {
      assert.deepEqual(verdicts(await views('/api', { 'accept-version': '1.x' })), ['newer answers', 'older shadowed'])
    })

    test('gives a URL without a route the not-found handler of its prefix', async () => {
      const { chain } = await views('/users/7', { method: 'POST' })
      assert.deepEqual(names(chain), [
        'countUsers',
        'log',
        'authenticate',
        'noSuchUser',
        'stamp',
        'explain',
        'apologise',
      ])
    })

    if (version === '4') return

    test('lists every hook and handler in running order, with its path and source', async () => {
      const { chain } = await pJson(['tweens', 'app.js'], { cwd })
      assert.deepEqual(
        chain.filter(({ path }) => path !== '/open').map(({ name, kind, path, source }) => [name, kind, path, source]),
        [
          ['countUsers', 'middleware', '/users', at('countUsers')],
          ['log', 'hook', null, at('function log')],
          ['requireRole', 'hook', '/users/:id', at('function remove')],
          ['authenticate', 'hook', '/users', at('users.authenticate')],
          ['noSuchUser', 'not-found-handler', '/users', at('noSuchUser')],
          ['stamp', 'hook', null, at('stamp')],
          ['explain', 'error-handler', '/users', at('function explain')],
          ['apologise', 'error-handler', null, at('apologise')],
        ],
      )
    })
  })
}

describe('a Fastify app whose plugins change its routes', () => {
  const cwd = project({
    'node_modules/limiter/package.json': { name: 'limiter', type: 'module', main: 'index.js' },
    'node_modules/limiter/index.js': `
      export default async function limiter(app) {
        app.addHook('onRoute', options => { options.onRequest = [options.onRequest ?? [], async () => {}].flat() })
      }
      Object.assign(limiter, { [Symbol.for('skip-override')]: true, [Symbol.for('plugin-meta')]: { name: 'limiter' } })`,
    'app.js': `
      import Fastify from 'fastify'
      import limiter from 'limiter'
      export const app = Fastify({ routerOptions: { compile: true } })
      await app.register(limiter)
      app.addHook('onRoute', function ({ method, url, handler }) {
        if (method === 'GET' && url === '/files/:name') this.get('/docs/:name', handler)
      })
      app.get('/files/:name', function byName() {})
      app.get('/files/:id(^[0-9]+$)', function byNumber() {})`,
  })

  test('has a hook that a package gave to each route as one layer, named for the package', async () => {
    const { chain } = await pJson(['tweens', 'app.js'], { cwd })
    assert.deepEqual(chain, [
      { ...chain[0], name: 'limiter', path: '/', source: placeOf(cwd, 'app.js', 'register(limiter)') },
    ])
  })

  test('has each implied HEAD explained by its own route, also with a compiled router', async () => {
    const { candidates } = await pJson(['views', 'app.js', '/files/7', '-m', 'HEAD'], { cwd })
    assert.deepEqual(
      candidates.map(({ pattern, verdict }) => [pattern, verdict]),
      [
        ['/files/:id(^[0-9]+$)', 'answers'],
        ['/files/:name', 'shadowed'],
      ],
    )
  })
})
