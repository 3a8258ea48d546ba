// Apps that the test has imported itself, and the questions that an env answers.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Koa from 'koa'
import { Configurator, bootstrap } from 'pyramidion'
import { TestClient } from 'pyramidion/testing'
import { expressApp } from '../support/apps.js'
import { node, pJson, project, startNode } from '../support/p.js'

async function nestApp() {
  const [{ Controller, Get, Module }, { NestFactory }] = [await import('@nestjs/common'), await import('@nestjs/core')]
  class Greeter {
    greet() {
      return 'hi'
    }
  }
  class Root {}
  Get('hi')(Greeter.prototype, 'greet', Object.getOwnPropertyDescriptor(Greeter.prototype, 'greet'))
  Controller()(Greeter)
  Module({ controllers: [Greeter] })(Root)
  return NestFactory.create(Root, { logger: false })
}

const hi = (req, res) => res.end('hi')
const BUILDERS = {
  express: () => express().get('/hi', hi),
  fastify: () => Fastify().get('/hi', async () => 'hi'),
  hono: () => new Hono().get('/hi', c => c.text('hi')),
  koa: () => new Koa().use(context => void (context.body = 'hi')),
  nest: nestApp,
  server: () => createServer(hi),
  ours() {
    const config = new Configurator()
    config.addRoute('hi', '/hi').addView(() => 'hi', { renderer: 'string' })
    return config.makeApp()
  },
}
const textOf = async (client, path = '/hi') => (await client.fetch(path)).text()

for (const [name, build] of Object.entries(BUILDERS)) {
  test(`TestClient and bootstrap take an app, a promise and a factory: ${name}`, async () => {
    assert.equal(await textOf(new TestClient(build())), 'hi')
    const app = await build()
    for (const source of [app, build(), build, async () => ({ main: build })]) {
      const env = await bootstrap(source)
      assert.equal(await textOf(env), 'hi')
      assert.equal(env.app === app, source === app)
      await env.closer()
    }
  })
}

test('a listener, a plugin and a factory with settings', async () => {
  assert.equal(await textOf(new TestClient(hi)), 'hi')
  assert.equal(await textOf(new TestClient(BUILDERS.koa().callback())), 'hi')
  for (const [source, options] of [
    [hi, { kind: 'listener' }],
    [async app => void app.get('/hi', async () => 'hi'), { kind: 'plugin' }],
    [settings => (req, res) => res.end(settings.word), { vars: { word: 'hi' } }],
  ]) {
    const env = await bootstrap(source, options)
    assert.equal(await textOf(env), 'hi')
    await env.closer()
  }
})

test('what is no app, or a closed one, is refused with a remedy', async () => {
  await assert.rejects(bootstrap(hi), /given\.test\.js:\d+[^]*\{ kind: 'listener' \}/)
  await assert.rejects(bootstrap({ db: 1 }), /given no app: it came to an object with db/)
  await assert.rejects(bootstrap(express.Router()), /it came to a router/)
  await assert.rejects(bootstrap(Promise.reject(new Error('no database'))), /no database/)
  await assert.rejects(new TestClient('app.js').get('/'), /given a string, not an app[^]*await bootstrap/)
  const app = BUILDERS.fastify()
  await (await bootstrap(app)).closer()
  await assert.rejects(bootstrap(app), /shut down by an earlier closer\(\)/)
})

test("a mocked fetch gets the app's outgoing requests, and neither it nor fake timers stop the test's", async t => {
  t.mock.timers.enable({ apis: ['setImmediate', 'setTimeout'] })
  t.mock.method(globalThis, 'fetch', async () => new Response('mocked'))
  const app = express().get('/hi', async (req, res) => res.send(`app: ${await textOf(globalThis, 'http://127.0.0.1')}`))
  assert.equal(await textOf(new TestClient(app)), 'app: mocked')
})

test('offline covers what a function imports, and refuses a connection that is older', async t => {
  const service = startNode([
    '-e',
    "const s = net.createServer(c => c.on('error', () => {})).listen(0, '127.0.0.1', () => console.log(s.address().port))",
  ])
  t.after(() => service.child.kill())
  const port = Number((await service.waitFor(/(\d+)\n/))[1])
  const folder = project({
    'server.js': `import { once } from 'node:events'
      import { connect } from 'node:net'
      import express from 'express'
      const outcome = await once(connect(${port}, '127.0.0.1'), 'connect').then(() => 'connected', error => error.message)
      setTimeout(() => express().get('/hi', (req, res) => res.send(outcome)).listen(1))`,
  })
  const env = await bootstrap(() => import(pathToFileURL(join(folder, 'server.js'))), { offline: true })
  assert.match(await textOf(env), /keeps the app offline/)
  await env.closer()

  const socket = connect(port, '127.0.0.1')
  t.after(() => socket.destroy())
  await once(socket, 'connect')
  await assert.rejects(bootstrap(BUILDERS.express(), { offline: true }), new RegExp(`connection to 127.0.0.1:${port}`))
})

test('routes and explain give what the commands print', async t => {
  const app = join(
    project({ 'app.js': expressApp("app.use('/api', express.Router().post('/books/:id', function save() {}))") }),
    'app.js',
  )
  const env = await bootstrap(app)
  t.after(env.closer)
  const printed = await Promise.all([pJson(['routes', app]), pJson(['views', app, '-m', 'POST', '/api/books/7'])])
  assert.deepEqual([await env.routes(), await env.explain('/api/books/7', { method: 'post' })], printed)
  assert.deepEqual([printed[0][0].pattern, await env.routes('/other/*')], ['/api/books/:id', []])

  const byHost = await bootstrap(() => Fastify().get('/', { constraints: { host: 'a.test' } }, async () => ''))
  t.after(byHost.closer)
  const verdictFor = async headers => (await byHost.explain('/', { headers })).candidates[0].verdict
  assert.deepEqual(
    [await verdictFor({ Host: 'a.test' }), await verdictFor(new Headers({ host: 'b.test' }))],
    ['answers', 'refused'],
  )
})

test('routes says once that it may miss some of an app that was built unwatched, even with no file or package', async () => {
  const script = `const { bootstrap } = require('pyramidion'), { Router } = require('@koa/router')
    const app = new (require('koa'))().use(new Router().get('/a', () => {}).routes())
    bootstrap(app).then(async env => console.log((await env.routes()).length, (await env.routes()).length))`
  const { stdout, stderr } = await node(['-e', script], { cwd: join(project(), '..') })
  assert.deepEqual([stdout, stderr.match(/mounted routes may be/g)?.length], ['1 1\n', 1], stderr)
})

test('offline is refused for a Prisma engine that loaded unseen, and names a native driver', async () => {
  const cwd = project({
    'node_modules/@prisma/client/package.json': { name: '@prisma/client' },
    'node_modules/@prisma/client/runtime/library.js': '',
    'node_modules/better-sqlite3/index.js': '',
    'script.cjs': `const load = () => (require('@prisma/client/runtime/library.js'), { fetch() {} })
      require('better-sqlite3')
      const open = source => require('pyramidion').bootstrap(source, { offline: true }).then(env => env.closer())
      open(process.argv[2] ? load() : load).then(() => open(load))`,
  })
  const [seen, unseen] = await Promise.all([node(['script.cjs'], { cwd }), node(['script.cjs', 'early'], { cwd })])
  assert.deepEqual([seen.status, unseen.status], [0, 1], seen.stderr)
  assert.match(seen.stderr, /SQLite has no stand-in/)
  assert.match(unseen.stderr, /cannot be kept offline: Prisma's native engine/)
})
