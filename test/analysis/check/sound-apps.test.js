// Idioms that look like faults and are none.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { fixture, pJson, project } from '../../support/p.js'

const EXPRESS = `import express from 'express'
  export const app = express()
  const view = (req, res) => res.end()`

it('raises no alarm on the idioms of Express', async () => {
  const cwd = project({
    'app.js': `${EXPRESS}
    app.use(express.json())
    app.use((error, req, res, next) => (error instanceof SyntaxError ? res.sendStatus(400) : next(error)))
    app.use((req, res, next /* always called */) => setImmediate(next))
    app.all('/admin/*rest', (req, res, next) => (req.user ? next() : res.sendStatus(401)))
    app.get('/admin/users', view).get('/users/me', view).get('/users/:id', view)
    app.use('/api', express.Router().get('/a', view).use((req, res) => res.sendStatus(404)))
    app.use('/beta', express.Router().use((req, res, next) => next(req.beta ? undefined : 'router')).use((req, res) => res.sendStatus(404)))
    app.get('/beta/about', view)
    app.use((req, res, next) => (req.accepts('html') ? res.sendFile('app.html') : next()))
    app.use((req, res, next) => (req.path === '/ping' ? res.send('pong') : next()))
    app.use((req, res, next) => (req.xhr ? res.sendStatus(404) : next()))
    app.use((error, req, res, next) => res.sendStatus(500))`,
  })
  assert.deepEqual(await pJson(['check', 'app.js'], { cwd }), [])
})

it("takes get('*') for middleware where it passes on, and lets a front end follow the API's error handler", async () => {
  const cwd = project({
    'app.js': `${EXPRESS}
    const loadUser = (req, res, next) => next()
    app.options('/{*any}', (req, res, next) => (req.get('origin') ? res.end() : next()))
    app.get('/{*any}', loadUser)
    app.use('/api', express.Router().get('/a', view).post('/a', view))
    app.use((error, req, res, next) => res.sendStatus(500))
    app.get('/', (req, res) => res.redirect('/home'))
    app.get('/*page', (req, res) => res.sendFile('app.html'))`,
  })
  assert.deepEqual(await pJson(['check', 'app.js'], { cwd }), [])
  const rows = await pJson(['routes', 'app.js', '-g', '/api/*', '-g', '/{*'], { cwd })
  assert.deepEqual(
    rows.map(({ methods, middleware }) => `${methods} ${middleware}`),
    ['OPTIONS ', 'GET loadUser', 'POST '],
  )
  const { chain } = await pJson(['views', 'app.js', '/api/a', '-m', 'POST'], { cwd })
  assert.deepEqual(
    chain.map(({ kind }) => kind),
    ['error-handler'],
  )
})

it('raises no alarm where one call adds a path twice, as the Swagger packages do', async () => {
  const cwd = project({
    'node_modules/docs/index.js': `exports.setup = (path, app) => [path, path, path + '/'].forEach(each => app.get(each, (req, res) => res.end()))`,
    'app.js': `import docs from 'docs'
    ${EXPRESS}
    docs.setup('/docs', app)
    app.get(['/a', '/a/'], view)
    for (const path of ['/twice', '/twice']) app.get(path, view)`,
  })
  const findings = await pJson(['check', 'app.js'], { cwd, status: 1 })
  assert.deepEqual(
    findings.map(({ pattern }) => pattern),
    ['/twice'],
  )
})

it("only warns where next('route') or next('router') may lead to a later route", async () => {
  const cwd = project({
    'app.js': `${EXPRESS}
    app.get('/a', (req, res, next) => next(req.query.skip && 'route'), view).get('/a', view)
    const SKIP = 'route'
    app.get('/k', (req, res, next) => (req.user ? next() : next(SKIP)), view).get('/k', view)
    app.param('id', (req, res, next, id) => next(id === 'new' ? 'route' : undefined))
    app.get('/b/:id', view).get('/b/new', view)
    app.use(express.Router().use((req, res, next) => next(req.user ? undefined : 'router')).get('/c', view)).get('/c', view)`,
  })
  const findings = await pJson(['check', 'app.js'], { cwd })
  assert.deepEqual(
    findings.map(({ severity, pattern }) => `${severity} ${pattern}`),
    ['warning /a', 'warning /k', 'warning /b/new', 'warning /c'],
  )
})

for (const name of ['express', 'koa', 'hono']) {
  it(`finds nothing in the ${name} example`, async () =>
    assert.deepEqual(await pJson(['check'], { cwd: fixture(name) }), []))
}
