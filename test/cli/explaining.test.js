import assert from 'node:assert/strict'
import { test } from 'node:test'
import { expressApp, ourApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'
import { inTerminal } from '../support/terminal.js'

const cwd = project({
  'dev.yaml': 'app: { use: ./app.js }\napp:explicit: { use: ./app.js, pyramid.tweens: [excview, timing] }\n',
  'app.js': ourApp(`const asJson = () => { throw new Error('ran') }, asPage = () => '', any = () => '', save = () => ''
  config.addRoute('book', '/books/{id}').addView(asJson, { requestMethod: 'GET', accept: 'application/json' })
  config.addView(asPage, { routeName: 'book', requestMethod: 'GET' })
  config.addRoute('again', '/books/{name}').addView(any)
  config.addRoute('orders', '/orders').addView(save, { requestMethod: ['POST', 'PUT'] })
  config.addTween(handler => handler, { name: 'timing' })
  config.addRoute('user', '/api/v1/users/{id:\\\\d+}').addView(any)`),
  'guarded.js':
    ourApp(`config.setSecurityPolicy({ identity: () => null, authenticatedUserid: () => null, permits: () => false })
  config.addRoute('edit', '/edit').addView(function edit() {}, { permission: 'edit' })`),
  'express.js': expressApp(`app.use('/assets', express.static('.'))
app.use('/api', express.Router().post('/login', (req, res) => res.end()).use(function apiError(error, req, res, next) {}))
app.use(function late(req, res, next) { next() })
app.get('/', (req, res) => res.end())
app.use(function notFound(req, res) { res.sendStatus(404) })
app.use(function sendError(error, req, res, next) { res.sendStatus(500) })`),
})

test('views lists every candidate with its place and predicates, and which answers', async () => {
  const { status, stdout } = await p(['views', '--header', 'Accept=text/html', 'dev.yaml', '/books/7'], { cwd })
  assert.match(
    stdout,
    /answers +asPage +app\.js:7\n[^]*id = "7"[^]*refused +asJson +app\.js:6\n[^]*failed: accept[^]*shadowed +any +app\.js:8/,
  )
  assert.equal(status, 0)
})

test('views exits 1 when nothing answers, and names the near misses', async () => {
  const misses = {
    '/orders': /another method: it takes POST, PUT, not GET/,
    '/books/7/': /a trailing slash: try \/books\/7$/,
    '/Books/7': /letter case: try \/books\/7$/,
    '/boks/7?q=1': /a typo: try \/books\/7$/,
    '/api/v1/users/ann': /a constraint, id must match \\d\+: try \/api\/v1\/users\/123$/,
    '/users/7': /a missing prefix: try \/api\/v1\/users\/7$/,
    '/ordres': /a typo, and another method: try POST \/orders$/,
  }
  for (const [url, why] of Object.entries(misses)) {
    const { nearMisses } = await pJson(['views', 'dev.yaml', url], { cwd, status: 1 })
    assert.equal(nearMisses.length, 1, url)
    assert.match(nearMisses[0].why, why)
  }
  assert.deepEqual((await pJson(['views', 'dev.yaml', '/unlike/anything'], { cwd, status: 1 })).nearMisses, [])
})

test('tweens shows the chain from INGRESS to MAIN, and both chains when pyramid.tweens is set', async () => {
  assert.match(
    (await p(['tweens', 'dev.yaml'], { cwd })).stdout,
    /- +INGRESS\n0 +timing +tween +app\.js:10\n1 +excview +tween\n- +MAIN\n$/,
  )
  const { stdout } = await p(['tweens', 'dev.yaml#explicit'], { cwd })
  assert.match(stdout, /Explicit.*\(used\)[^]*0 +excview[^]*1 +timing[^]*Implicit.*\(not used\)[^]*0 +timing/)
  const { mode, chain, implicit } = await pJson(['tweens', '-n', 'explicit', 'dev.yaml'], { cwd })
  assert.deepEqual([mode, chain[0].name, implicit[0].name], ['explicit', 'excview', 'timing'])
})

test('tweens puts what was added after the routes below them, and JSON keeps the order of adding', async () => {
  const { text } = await inTerminal(['tweens', 'express.js'], { cwd }).done
  assert.deepEqual(
    [...text.matchAll(/^[\d-] +(\w+|\(.*?\))/gm)].map(([, name]) => name),
    ['serveStatic', 'late', '(the routes)', 'apiError', 'notFound', 'sendError'],
  )
  assert.doesNotMatch(text, /INGRESS|MAIN/)
  const { chain } = await pJson(['tweens', 'express.js'], { cwd })
  assert.deepEqual([chain[1].name, Object.keys(chain[1])], ['apiError', ['name', 'kind', 'path', 'source']])
})

test('views names the middleware that may answer where no route does, and gives no near miss twice', async () => {
  const { stdout } = await p(['views', 'express.js', '/assets/dev.yaml'], { cwd })
  assert.match(stdout, /No route takes this request, but serveStatic may answer it/)
  assert.deepEqual((await pJson(['views', 'express.js', '/api/login'], { cwd, status: 1 })).nearMisses, [
    { pattern: '/api/login', why: 'another method: it takes POST, not GET' },
  ])
})

test('--as heads a denied view as forbidden, and says when there is nothing to judge', async () => {
  assert.match((await p(['views', 'guarded.js', '/edit', '--as', 'ann'], { cwd })).stdout, /^forbidden edit /m)
  assert.match(
    (await p(['views', 'express.js', '/', '--as', 'ann'], { cwd })).stderr,
    /--as changes nothing: the app declares no/,
  )
})
