import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { before, describe, test } from 'node:test'
import { expressApp, ourApp } from '../../support/apps.js'
import { p, pJson, project } from '../../support/p.js'

const byRoute = rows => Object.fromEntries(rows.map(row => [`${row.method} ${row.pattern}`, row]))
const PRELUDE = `import { writeFileSync } from 'node:fs'
const handler = (req, res) => res.send(writeFileSync('handled', req.url))
const requireLogin = (req, res, next) => (req.get('authorization') === 'Bearer secret-token' ? next() : res.sendStatus(401))
const answer = (status, body) => (req, res, next) => (req.query.ok ? next() : res.status(status).send(body))
const redirect = to => (req, res, next) => (req.query.ok ? next() : res.redirect(to ?? req.path + '/'))
`

describe('p access on an Express app', () => {
  const cwd = project({
    'app.js': expressApp(`${PRELUDE}
const PUBLIC = ['/docs/intro']
let requests = 0
app.use('/limited', (req, res, next) => (++requests > 0 ? res.sendStatus(429) : next()))
app.use('/docs', (req, res, next) => (PUBLIC.includes(req.originalUrl) ? next() : res.sendStatus(401)))
app.use('/assets', (req, res, next) => (/\\.css$/.test(req.path) ? next() : res.sendStatus(401)))
app.use('/forms', (req, res, next) => {
  if (req.method === 'GET') res.cookie('form_token', 'abc')
  return req.method === 'GET' || req.get('x-form-token') === 'abc' ? next() : res.sendStatus(403)
})
app.param('record', (req, res, next, id) => (/^[a-f\\d]{24}$/.test(id) ? next() : res.sendStatus(404)))
app.get('/open', handler)
app.get('/guarded', requireLogin, handler)
app.get('/forbidden', answer(403), handler)
app.get('/to-login', redirect('/login'), handler)
app.get('/to-slash', redirect(), handler)
app.post('/checked-first', answer(400, 'name is required'), requireLogin, handler)
app.post('/checked-then-forbidden', answer(422), answer(403), handler)
app.post('/checked-only', answer(400, 'name is required'), handler)
app.get('/odd-refusal', answer(400, 'token missing'), handler)
app.get('/cached', answer(200, 'cached'), handler)
app.get('/crashes', (req, res, next) => req.headers.authorization.split(' ') && next(), handler)
app.get('/hidden-401', (req, res, next) => next(req.user ? undefined : Object.assign(new Error('no'), { status: 401 })), handler)
app.get('/exits', (req, res, next) => next(process.exit(1)), handler)
app.get('/rejects', (req, res, next) => void Promise.reject(new Error('stray')).then(next), handler)
app.get('/limited/a', requireLogin, handler)
app.get('/limited/b', handler)
app.get('/docs/:page', handler)
app.get('/assets/*file', handler)
app.get('/forms/new', handler)
app.post('/forms/open', handler)
app.post('/forms/guarded', redirect('/login'), handler)
app.get('/records/:record', answer(403), handler)
app.all('/any', (req, res, next) => (req.method === 'DELETE' ? next() : res.sendStatus(401)), handler)
app.get('/files/:name', requireLogin, handler)
app.use('/uploads', express.static('.'))
app.use('/private', requireLogin, express.static('.'))
app.use('/export', (req, res, next) => (req.query.what ? next() : handler(req, res)))
app.use((error, req, res, next) => res.sendStatus(500))`),
    'dev.yaml':
      'app:\n  use: ./app.js\npaccess:\n  callers:\n    member:\n      headers:\n        Authorization: Bearer ${TOKEN}\n',
  })
  const env = { TOKEN: 'secret-token' }
  let rows
  before(async () => (rows = byRoute(await pJson(['access', 'dev.yaml'], { cwd, env }))))

  for (const [route, verdict, why] of [
    ['GET /open', 'open'],
    ['GET /guarded', 'refused'],
    ['GET /forbidden', 'refused'],
    ['GET /to-login', 'refused'],
    ['GET /to-slash', 'open', /redirect to the same path/],
    ['POST /checked-first', 'refused', /Passed over: answer .* validation/],
    ['POST /checked-then-forbidden', 'unknown', /may have needed a layer that was passed over/],
    ['POST /checked-only', 'open', /validation/],
    ['GET /odd-refusal', 'unknown', /may be its way to refuse/],
    ['GET /cached', 'unknown', /answered 200 by itself/],
    ['GET /crashes', 'unknown', /threw Cannot read/],
    ['GET /hidden-401', 'refused'],
    ['GET /exits', 'unknown', /called process\.exit\(1\)/],
    ['GET /rejects', 'unknown', /would have ended the process: stray/],
    ['GET /limited/a', 'refused', /rate limit/],
    ['GET /limited/b', 'open', /rate limit/],
    ['GET /docs/:page', 'open', /GET \/docs\/intro is not refused/],
    ['GET /assets/*file', 'open', /\.css is not refused/],
    ['POST /forms/open', 'open'],
    ['POST /forms/guarded', 'refused'],
    ['GET /records/:record', 'refused'],
    ['* /any', 'open', /DELETE \/any is not refused/],
    ['GET /files/:name', 'refused'],
    ['* /uploads/*', 'open'],
    ['* /private/*', 'refused'],
    ['* /export/*', 'open'],
  ]) {
    test(`${route} is ${verdict}`, () => {
      assert.equal(rows[route].verdict, verdict, rows[route].why)
      if (why) assert.match(rows[route].why, why)
      else assert.equal(rows[route].why, null)
    })
  }

  test('no handler runs', () => assert.ok(!existsSync(join(cwd, 'handled'))))

  test('a row names the layer that refuses, and has a verdict for each caller', () => {
    const { by, ...row } = rows['GET /guarded']
    assert.deepEqual(by, { name: 'requireLogin', kind: 'middleware', path: '/guarded', source: row.source })
    assert.deepEqual(row, {
      method: 'GET',
      pattern: '/guarded',
      source: row.source,
      annotations: [],
      kind: 'route',
      verdict: 'refused',
      status: 401,
      why: null,
      callers: { member: { verdict: 'open', status: null, by: null, why: null } },
    })
    assert.equal(rows['* /uploads/*'].kind, 'mount')
  })

  test('the table marks what is open, -H asks as another, and no credential is printed', async () => {
    const { stdout, stderr } = await p(
      ['access', 'app.js', '-g', '/guarded', '-g', '/forbidden', '-H', 'Authorization: Bearer secret-token'],
      { cwd },
    )
    assert.match(stdout, /^OPEN +GET +\/guarded .*\nrefused 403 +GET +\/forbidden +answer app\.js:\d+/m)
    assert.match(stderr, /^1 open, 1 refused, 0 unknown\. Open means that the request reaches the handler/)
    assert.doesNotMatch(stdout + stderr, /secret-token/)
  })
})

test('a layer that hangs, spins or kills the process costs only its own row', async () => {
  const cwd = project({
    'app.js': expressApp(`${PRELUDE}
app.get('/a', requireLogin, handler)
app.get('/hangs', (req, res, next) => void (globalThis.later = next), handler)
app.get('/spins', (req, res, next) => { while (req); next() }, handler)
app.get('/dies', (req, res, next) => next(process.reallyExit(9)), handler)
app.get('/b', handler)`),
  })
  const rows = await pJson(['access'], { cwd })
  assert.deepEqual(
    rows.map(({ verdict }) => verdict),
    ['refused', 'unknown', 'unknown', 'unknown', 'open'],
  )
  assert.match(
    rows.map(({ why }) => why).join('\n'),
    /did not answer within 3 s[^]*stuck in a loop[^]*ended \(status 9\)/,
  )
})

test('our own framework: permissions, CSRF, and callers by their principals', async () => {
  const cwd = project({
    'app.js': ourApp(
      `config.setSecurityPolicy(new AuthTktAuthenticationPolicy('a secret'))
  config.setRootFactory(() => ({ __acl__: [[Allow, Everyone, 'view'], [Allow, 'editors', 'edit']] }))
  config.setSessionFactory(SignedCookieSessionFactory('a-secret-that-is-long-enough-for-it'))
  config.setDefaultCsrfOptions({ requireCsrf: true })
  const view = () => { throw new Error('A view ran.') }
  config.addRoute('read', '/read').addView(view, { permission: 'view', requestMethod: 'GET' })
  config.addRoute('edit', '/edit').addView(view, { permission: 'edit', requestMethod: 'POST' })`,
      "import { Allow, AuthTktAuthenticationPolicy, Everyone, SignedCookieSessionFactory } from 'pyramidion'",
    ),
    'dev.yaml':
      'app:\n  use: ./app.js\npaccess:\n  callers:\n    editor: { principals: [editors] }\n    other: { principals: [guests] }\n',
  })
  const rows = await pJson(['access', 'dev.yaml'], { cwd })
  const verdicts = ({ verdict, by, callers }) => [verdict, by?.name, callers.editor.verdict, callers.other.verdict]
  assert.deepEqual(rows.map(verdicts), [
    ['open', undefined, 'open', 'open'],
    ['refused', 'permission edit', 'open', 'refused'],
  ])
})

test('an app whose handlers cannot be held back is sent nothing', async () => {
  const cwd = project({
    'app.js': `import { createServer } from 'node:http'\n${PRELUDE}\ncreateServer(handler).listen(3000)`,
  })
  assert.notEqual((await pJson(['access'], { cwd }))[0].verdict, 'refused')
  assert.ok(!existsSync(join(cwd, 'handled')))
})

test('the table has every annotation: a long one in its row, and a shared one beneath', async () => {
  const long = "check('password', 'Please enter six characters or more')"
  const cwd = project({
    'app.js': expressApp(`${PRELUDE}
const check = () => (req, res, next) => next()
app.get('/early', handler)
app.use(check('origin'))
app.post('/users', check('name'), ${long}, handler)
for (let n = 0; n < 8; n++) app.get('/' + n, handler)`),
  })
  const { stdout } = await p(['access'], { cwd })
  const rowOf = pattern => stdout.split('\n').find(line => line.includes(pattern))
  assert.ok(rowOf('/users').endsWith(`  check('name'), ${long}`), stdout)
  assert.match(rowOf('/early'), /without check\('origin'\)$/)
  assert.match(stdout, /every row also has: check\('origin'\)\n$/)
})
