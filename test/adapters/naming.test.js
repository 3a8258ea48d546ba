import assert from 'node:assert/strict'
import { it } from 'node:test'
import { p, pJson, project } from '../support/p.js'
import { inlineApp } from './support/inline-app.js'

const HELPERS = `
  exports.asyncHandler = fn => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)
  exports.requireRole = role => (req, res, next) => next()
  exports.auth = {}
  exports.auth.required = function middleware(req, res, next) { next() }
  exports.books = {}
  exports.books.list = (req, res) => res.end()`

const source = String.raw`import express from 'express'
  import { asyncHandler, auth, books, requireRole } from './helpers.cjs'
  export const app = express()
  function showBook(req, res) { res.end() }
  const checks = [requireRole('a'), requireRole('b')]
  const limiter = requireRole('c')
  app.get('/member', auth.required, /* a, (comment */ requireRole('a, )'), books.list)
  app.get('/wrapped', asyncHandler(limiter), asyncHandler(showBook))
  app.get('/inline', (req, res, next) => next(/[,)]/.test(${'`${req.url}), ${`)`}`'}) && null), asyncHandler(async (req, res) => res.end()))
  app.get('/lists', [limiter, [auth.required]], ...checks, showBook.bind(null))
  app
    .route('/chained')
    .get(
      limiter, // the limiter's first
      books.list,
    )
  const ah = asyncHandler, fromTable = { before: [limiter], view: books.list }
  app.get('/aliased', ah(showBook))
  const jwt = () => ({ unless: () => (req, res, next) => next() })
  app.delete('/keyword', jwt({}).unless({ path: ['/login'] }), books.list)
  const create = [limiter, books.list], looped = { handler: books.list }
  app.post('/bundle', create).get('/looped', looped.handler)
  app['get']('/table', ...fromTable.before, fromTable.view)
  app['get']('/computed', limiter, asyncHandler(showBook))`

for (const entry of ['app.js', 'app.ts']) {
  it(`calls a nameless function what its line in ${entry} calls it`, async t => {
    const app = await inlineApp(t, source, { entry, files: { 'helpers.cjs': HELPERS } })
    assert.deepEqual(
      app.model.routes().map(({ pattern, view }) => [pattern, ...app.middlewareOf(pattern), view].join(' ')),
      [
        '/member auth.required requireRole books.list',
        '/wrapped limiter showBook',
        '/inline <anonymous> <anonymous>',
        '/lists limiter auth.required requireRole requireRole showBook',
        '/chained limiter books.list',
        '/aliased showBook',
        '/keyword jwt.unless books.list',
        '/bundle requireRole create',
        '/looped list',
        '/table requireRole list',
        '/computed requireRole showBook',
      ],
    )
    const { handler, passesOn } = app.route('showBook')
    assert.deepEqual([handler.name, passesOn], ['showBook', false])
  })
}

const patternsWith = async (cwd, name) =>
  (await pJson(['routes', 'app.js', '--with', name], { cwd })).map(({ pattern }) => pattern).join(' ')

it('filters by any name that the code has for a middleware', async () => {
  const cwd = project({
    'app.js': `import express from 'express'
export const app = express()
const passport = { authenticate: () => function authenticate(req, res, next) { next() } }
const requireRole = role => (req, res, next) => next()
const requireJwt = passport.authenticate('jwt')
const isAdmin = requireRole('admin')
const staff = [isAdmin]
const view = (req, res) => res.end()
app.get('/jwt', requireJwt, view)
app.get('/local', passport.authenticate('local'), view)
app.get('/admin', isAdmin, view)
app.get('/staff', staff, view)`,
  })
  const names = ['requireJwt', 'authenticate', 'passport.authenticate', 'requireRole', 'staff']
  assert.deepEqual(await Promise.all(names.map(name => patternsWith(cwd, name))), [
    '/jwt',
    '/jwt /local',
    '/local',
    '/admin /staff',
    '/staff',
  ])
})

it("shows what Hono's combined middleware is made of, and counts a part only if it always runs", async () => {
  const cwd = project({
    'app.js': `import { Hono } from 'hono'
import { every, except, some } from 'hono/combine'
import { bearerAuth } from 'hono/bearer-auth'
const isLocal = c => true
export const app = new Hono()
app.get('/every', every(isLocal, bearerAuth({ token: 't' })), c => c.text(''))
app.get('/some', some(isLocal, bearerAuth({ token: 't' })), c => c.text(''))
app.get('/except', except('/except', bearerAuth({ token: 't' })), c => c.text(''))`,
  })
  const { stdout } = await p(['routes', 'app.js', '--without', 'bearerAuth', '-f', 'middleware'], { cwd })
  assert.deepEqual(stdout.trim().split('\n').slice(2), ['some(isLocal, bearerAuth)', 'except(bearerAuth)'])
})

it('names a function that only delegates, also after a template in TypeScript that becomes CommonJS', async t => {
  const delegating = `import express from 'express'
    const base = '/books'
    const books: any = {}
    books.list = books.show = books.save = (req, res) => res.end()
    export const app = express()
    app.get(\`\${base}\`, (req, res) => books.list(req, res))
    app
      .route(\`\${base}/:id\`)
      .get(books.show)
      .put(async function (req, res) {
        await books.save(req, res)
      })
      .delete((req, res) => res.json(req))`
  const files = {
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs', esModuleInterop: true } },
  }
  const app = await inlineApp(t, delegating, { entry: 'app.ts', files })
  assert.deepEqual(
    app.model.routes().map(({ view, site }) => `${view} ${site.line}`),
    ['books.list 6', 'books.show 9', 'books.save 10', '<anonymous> 13'],
  )
})

it('names a Fastify hook for the decoration that made it, or for what it delegates to', async t => {
  const app = await inlineApp(
    t,
    `import Fastify from 'fastify'
export const app = Fastify()
app.decorate('can', role => async (request, reply) => {})
const guards = [app.can('read'), app.can('write')]
app.get('/', { onRequest: request => request.jwtVerify(), preHandler: guards }, () => '')`,
  )
  assert.deepEqual(app.middlewareOf('/'), ['request.jwtVerify', 'can', 'can'])
})

it('names the handlers of a router that wraps them on their way to the route', async t => {
  const app = await inlineApp(
    t,
    `import express from 'express'
    import { catching } from 'catching'
    const books = {}
    books.list = (req, res) => res.end()
    const router = catching(express.Router())
    router.get('/', books.list)
    export const app = express().use(router)`,
    {
      files: {
        'node_modules/catching/index.js': `exports.catching = router => Object.assign(router, {
          route(path) {
            const route = Object.getPrototypeOf(router).route.call(router, path), { get } = route
            return Object.assign(route, { get: fn => get.call(route, function (...all) { return fn(...all) }) })
          },
        })`,
      },
    },
  )
  assert.deepEqual(app.rows, ['GET / books.list'])
})
