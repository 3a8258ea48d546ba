import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { HttpRequest, bootstrap } from 'pyramidion'
import { request as undiciRequest } from 'undici'
import { expressApp, ourApp } from '../support/apps.js'
import { node, project } from '../support/p.js'

const cwd = project({
  'dev.yaml': `DEFAULT: { greeting: hello }
app: { use: ./app.js, greeting: "%(greeting)s" }
composite:site: { use: "egg:Paste#urlmap", /: ./express.js, /new: main }
`,
  'express.js': expressApp("app.use((req, res) => res.send('express'))"),
  'app.js': ourApp(
    `const events = (config.registry.events = [])
  config.setRootFactory(function makeRoot() { return new Map() })
  config.addSubscriber(() => { events.push('closed'); if (process.env.SAY) console.log('closed') }, ApplicationClosed)
  config.addTween(handler => async request => { events.push('begin'); const response = await handler(request); events.push(response.status); return response })
  config.addRoute('echo', '/echo').addView(async request => request.routeUrl('echo') + (await request.text()), { renderer: 'string' })`,
    "import { ApplicationClosed } from 'pyramidion'",
  ),
})
const uri = join(cwd, 'dev.yaml')

async function open(t, ...args) {
  const env = await bootstrap(...args)
  t.after(env.closer)
  return env
}

test('the env has the app, its settings, a request and the root', async t => {
  const env = await open(t, uri, { vars: { greeting: 'hi' } })
  assert.equal(env.app.registry, env.registry)
  assert.deepEqual([env.registry.settings.greeting, env.request.routeUrl('echo')], ['hi', 'http://localhost/echo'])
  assert.deepEqual([env.root, env.rootFactory.name], [new Map(), 'makeRoot'])
})

test('baseUrl or a request of your own anchors generated URLs', async t => {
  const request = HttpRequest.blank('/', { baseUrl: 'https://example.com/prefix' })
  const [byUrl, byRequest] = await Promise.all([
    open(t, uri, { baseUrl: 'https://example.com/prefix/' }),
    open(t, uri, { request }),
  ])
  assert.equal(byUrl.request.routeUrl('echo'), 'https://example.com/prefix/echo')
  assert.equal(byRequest.request, request)
  assert.equal(request.routeUrl('echo'), 'https://example.com/prefix/echo')
})

test('fetch and the dispatcher reach the app without a port', async t => {
  const env = await open(t, uri)
  const posted = await env.fetch('/echo', { method: 'POST', body: '!', headers: { host: 'shop.test' } })
  assert.ok(posted instanceof Response)
  assert.equal(await posted.text(), 'http://shop.test/echo!')
  assert.equal(await (await env.fetch(new Request('https://shop.test/echo'))).text(), 'https://shop.test/echo')
  assert.equal(
    await (await undiciRequest('http://localhost/echo', { dispatcher: env.dispatcher })).body.text(),
    'http://localhost/echo',
  )
})

test('withRequest runs each job in a fresh request inside the tweens, and settles as the job did', async () => {
  const env = await bootstrap(uri)
  const requests = [await env.withRequest(request => request), await env.withRequest(async request => request)]
  assert.equal(new Set([...requests, env.request]).size, 3)
  assert.deepEqual(env.registry.events.splice(0), ['begin', 200, 'begin', 200])
  await assert.rejects(
    env.withRequest(() => Promise.reject(new RangeError('job'))),
    RangeError,
  )
  await Promise.all([env.closer(), env.closer(), env[Symbol.asyncDispose]()])
  assert.deepEqual(
    env.registry.events.filter(event => event === 'closed'),
    ['closed'],
  )
})

test('in a composite, the app is the one at baseUrl, and fetch reaches all', async t => {
  const ours = await open(t, `${uri}#site`, { baseUrl: 'http://localhost/new' })
  assert.deepEqual(
    [ours.request.routeUrl('echo'), await (await ours.fetch('/')).text()],
    ['http://localhost/new/echo', 'express'],
  )
  const foreign = await open(t, `${uri}#site`)
  assert.deepEqual(
    [typeof foreign.app.use, foreign.registry.settings.greeting, foreign.root],
    ['function', undefined, null],
  )
  assert.equal(await foreign.withRequest(request => request.applicationUrl), 'http://localhost')
})

test('a failure is a rejection, and leaves the process as it was', async () => {
  const before = [process.exit, process.argv, process.listenerCount('uncaughtException')]
  await assert.rejects(bootstrap(join(project({ 'app.js': 'process.exit(1)' }), 'app.js')), /called process\.exit\(1\)/)
  assert.deepEqual([process.exit, process.argv, process.listenerCount('uncaughtException')], before)
})

test('a script that throws inside `await using` cleans up once, fails with its own error, and ends', async () => {
  const script = project({
    'job.ts': `import { bootstrap } from 'pyramidion'\nawait using env = await bootstrap(${JSON.stringify(uri)})\nawait env.fetch('/echo')\nthrow new Error('the job')`,
    'launch.js': "import { bootstrap } from 'pyramidion'\nawait bootstrap('./empty.ts')\nawait import('./job.ts')",
    'empty.ts': "import('node:os')\nexport default { fetch() {} }",
  })
  const { status, stdout, stderr } = await node(['launch.js'], { cwd: script, env: { SAY: '1' } })
  assert.deepEqual([status, stdout, /Error: the job\n.*job\.ts:4/.test(stderr)], [1, 'closed\n', true], stderr)
})
