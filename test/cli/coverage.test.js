// Under Jest and Vitest: test/full/runners.test.js.
import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { p, pJson, project, start } from '../support/p.js'

const APPS = {
  express: `import express from 'express'
    const books = express.Router().get('/:id', (req, res) => res.sendStatus(req.params.id === '0' ? 404 : 200))
    export default express().use('/books', books).post('/books', (req, res) => res.sendStatus(201)).get('/about', () => {})`,
  fastify: `import Fastify from 'fastify'
    export default Fastify().get('/books/:id', (request, reply) => reply.code(request.params.id === '0' ? 404 : 200).send())
      .post('/books', (request, reply) => reply.code(201).send()).get('/about', () => {})`,
  hono: `import { Hono } from 'hono'
    export default new Hono().get('/books/:id', c => c.text('', c.req.param('id') === '0' ? 404 : 200))
      .post('/books', async c => c.text('', 201)).get('/about', c => c.text(''))`,
  koa: `import Koa from 'koa'
    import Router from '@koa/router'
    export default new Koa().use(new Router().get('/books/:id', c => { c.status = c.params.id === '0' ? 404 : 200 })
      .post('/books', c => { c.status = 201 }).get('/about', () => {}).routes())`,
  ours: `import { Configurator, HttpResponse } from 'pyramidion'
    const config = new Configurator()
    config.addRoute('book', '/books/{id}').addView(r => new HttpResponse('', { status: r.matchdict.id === '0' ? 404 : 200 }))
    config.addRoute('add', '/books').addView(() => new HttpResponse('', { status: 201 }))
    config.addRoute('about', '/about').addView(() => {})
    export default await config.makeApp()`,
}

const cwd = project({
  ...Object.fromEntries(Object.entries(APPS).map(([name, source]) => [`${name}.js`, source])),
  // Each app gets one request by a port, one from TestClient, and the rest in its framework's own way.
  'drive.js': `import { once } from 'node:events'
    import { createServer } from 'node:http'
    import { TestClient } from 'pyramidion/testing'
    const name = process.argv[2]
    const { default: app } = await import('./' + name + '.js')
    await app.ready?.()
    const listener = name === 'hono' ? (await import('@hono/node-server')).getRequestListener(app.fetch) : app.callback?.() ?? app.routing ?? app
    async function byPort(listener, path, init) {
      const server = createServer(listener).listen(0, '127.0.0.1')
      await once(server, 'listening')
      await fetch('http://127.0.0.1:' + server.address().port + path, init)
    }
    const own = (url, method) => name === 'fastify' ? app.inject({ url, method }) : name === 'hono' ? app.request(url, { method }) : byPort(listener, url, { method })
    await byPort(listener, '/books/1?full=1')
    await new TestClient(app).get('/books/2')
    await own('/books/0', 'GET')
    await own('/books', 'POST')
    await own('/nowhere', 'GET')
    await byPort((req, res) => res.end(), '/about')
    if (name === 'express') await byPort((await import('express')).default().get('/about', (req, res) => res.end()), '/about')
    console.log('the tests ran')
    process.exit(Number(process.argv[3] ?? 0))`,
  'passing.js': `import express from 'express'
    export default express().get('/:page', (req, res, next) => next()).get('/about', (req, res) => res.sendStatus(401))`,
  'ask.js':
    "import { TestClient } from 'pyramidion/testing'\nawait new TestClient((await import(process.argv[2])).default).get('/about')",
  'bare.js': "import { createServer } from 'node:http'\nexport default createServer((req, res) => res.end())",
  'broken.js': "throw new Error('broken')",
})
const drive = (...args) => ['--', 'node', 'drive.js', ...args]

for (const name of Object.keys(APPS)) {
  test(`each request counts once, for its route, and other servers' do not: ${name}`, async () => {
    const { status, stdout, stderr } = await p(['coverage', `${name}.js`, '--json', ...drive(name)], { cwd })
    assert.equal(status, 0, stderr)
    const { routes, unmatched, elsewhere, ...totals } = JSON.parse(stdout)
    assert.deepEqual(
      Object.fromEntries(routes.map(row => [row.pattern.replace(/\W+id\W?/, '/ID'), [row.requests, row.statuses]])),
      {
        '/books/ID': [3, { 200: 2, 404: 1 }],
        '/books': [1, { 201: 1 }],
        '/about': [0, {}],
      },
    )
    assert.deepEqual(totals, { requests: 5, reached: 2, total: 3, percent: 66.6, status: 0 })
    assert.deepEqual(unmatched, [{ method: 'GET', path: '/nowhere', requests: 1, statuses: { 404: 1 } }])
    assert.deepEqual(
      elsewhere.map(({ path, framework }) => `${path} ${framework}`),
      [...(name === 'express' ? ['/about Express'] : []), '/about null'],
    )
    assert.match(stderr, /the tests ran\n[^]*Not counted: \d requests? to other servers/)
  })
}

test('--fail-under judges the selected routes, and a failed command keeps its status', async () => {
  const run = (...args) => p(['coverage', 'hono.js', ...args], { cwd })
  const [low, enough, failed] = await Promise.all([
    run('--fail-under', '67', ...drive('hono')),
    run('--fail-under', '100', '--except', '/about', ...drive('hono')),
    run('--fail-under', '67', ...drive('hono', '7')),
  ])
  assert.deepEqual([low.status, enough.status, failed.status], [1, 0, 7])
  assert.match(
    low.stdout,
    /^the tests ran\n[^]*3 +200 \(2\), 404[^]*\/about +0 +never reached[^]*2 of 3 routes reached \(66\.6%\)/,
  )
  assert.match(low.stderr, /--fail-under asks for 67%/)
  assert.match(failed.stderr, /failed with status 7/)
})

test('no request at all is not 0%, and leaves no file behind', async () => {
  const temporary = join(project({ 'a "b\' $c/.keep': '' }), 'a "b\' $c')
  const env = { TMPDIR: temporary }
  const { status, stdout } = await p(['coverage', 'hono.js', '--fail-under', '0', '--', 'node', '-e', ''], { cwd, env })
  assert.deepEqual([status, /No request to the app was seen/.test(stdout), stdout.includes('%')], [1, true, false])
  assert.deepEqual(
    readdirSync(temporary).filter(name => name.includes('coverage')),
    [],
  )
})

test('a script that sets NODE_OPTIONS is still seen, as is a route that is passed on to', async () => {
  const command = ['--', 'sh', '-c', 'NODE_OPTIONS=--no-warnings node ask.js ./passing.js']
  const { stdout, stderr } = await p(['coverage', 'passing.js', ...command], { cwd })
  assert.match(stdout, /2 of 2 routes reached \(100%\), by 1 request\./)
  assert.match(stderr, /Answered only with 401 or 403/)
})

test('an app whose routes cannot be read never passes --fail-under', async () => {
  const { status, stderr } = await p(
    ['coverage', 'bare.js', '--fail-under', '1', '--', 'node', 'ask.js', './bare.js'],
    { cwd },
  )
  assert.deepEqual([status, /routes may be missing/.test(stderr)], [1, true], stderr)
})

test('a wrong call is refused before the command runs', async () => {
  const marker = ['--', 'node', '-e', 'console.log("ran")']
  for (const [args, message] of [
    [['npm', 'test'], /Put it after --/],
    [['missing.js', ...marker], /missing\.js/],
    [['hono.js', '--fail-under', '101', ...marker], /up to 100/],
    [['hono.js', '--', 'npm test'], /no program "npm test"[^]*words apart/],
  ]) {
    const { status, stdout, stderr } = await p(['coverage', ...args], { cwd })
    assert.deepEqual([status, stdout], [2, ''])
    assert.match(stderr, message)
  }
  const { error } = await pJson(['coverage'], { cwd, status: 2 })
  assert.match(error.message, /needs a command/)
})

test("the command's failure outranks the app's, and a signal reaches the command", async () => {
  assert.equal((await p(['coverage', 'broken.js', '--', 'sh', '-c', 'exit 9'], { cwd })).status, 9)
  const { child, waitFor, done } = start(['coverage', 'hono.js', '--', 'sh', '-c', 'echo up; exec cat'], { cwd })
  await waitFor(/up/)
  child.kill('SIGTERM')
  assert.equal((await done).status, 143)
})
