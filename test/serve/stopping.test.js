import assert from 'node:assert/strict'
import { test } from 'node:test'
import { project, write } from '../support/p.js'
import {
  DESCENDANTS,
  entry,
  get,
  isRefused,
  isRunning,
  rawConnection,
  serve,
  slowHandler,
  text,
  until,
} from './support.js'

for (const [signal, ...flags] of [['SIGTERM'], ['SIGINT', '--reload'], ['SIGTERM', '--workers', '1']]) {
  test(`${signal} finishes requests, then the app's handler, and leaves nothing ${flags.join(' ')}`, async t => {
    const cwd = project({ 'server.js': entry('one', DESCENDANTS + slowHandler(500)) })
    const server = await serve(t, ['server.js', ...flags], { cwd })
    const [, ...descendants] = await server.waitFor(/descendants (\d+) (\d+)/)
    const worker = await text(`${server.url}/pid`)
    const held = get(`${server.url}/held`, { headers: { connection: 'keep-alive' } })
    await server.waitFor(/holding/)

    server.child.kill(signal)
    await until(() => isRefused(server.url))
    assert.doesNotMatch(server.output(), /handled/)
    write(cwd, { release: '' })
    assert.equal((await held).text, 'held one')

    const { status, stdout, stderr } = await server.done
    assert.deepEqual(stdout.match(/handled.*/g), [`handled ${signal} undefined`])
    assert.deepEqual([status, stderr], [0, ''])
    assert.deepEqual([worker, ...descendants].filter(isRunning), [])
  })
}

test('SIGHUP stops a single process in good order', async t => {
  const cwd = project({ 'server.js': entry('one', DESCENDANTS + slowHandler(0)) })
  const server = await serve(t, ['server.js'], { cwd })
  const [, ...descendants] = await server.waitFor(/descendants (\d+) (\d+)/)
  server.child.kill('SIGHUP')
  const { status, stdout } = await server.done
  assert.match(stdout, /handled SIGTERM/)
  assert.deepEqual([status, descendants.filter(isRunning)], [0, []])
})

test('a kept-alive connection that speaks up during the shutdown is answered, and the closer runs last', async t => {
  const cwd = project({
    'server.js': `
      import Fastify from 'fastify'
      const app = Fastify().get('/', async () => 'open').addHook('onClose', async () => console.log('closed'))
      await app.listen({ port: 0 })`,
  })
  const server = await serve(t, ['server.js', '-v'], { cwd })
  const { socket, read } = await rawConnection(t, server.port)
  socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\nGET / HTTP/1.1\r\n')
  await read(/open$/)
  server.child.kill('SIGTERM')
  await server.waitFor(/Finishing the requests/)
  assert.doesNotMatch(server.output(), /closed/)
  socket.write('Host: a\r\n\r\n')
  assert.match(await read(/open$/), /^HTTP\/1.1 200 [^]*connection: close/i)
  const { status, stdout } = await server.done
  assert.deepEqual([status, stdout.match(/closed/g)], [0, ['closed']])
})

test('a client that never finishes its headers does not spoil the shutdown', async t => {
  const cwd = project({
    'dev.yaml': 'app: { use: ./server.js }\nserver: { shutdown_timeout: 4 }',
    'server.js': entry('one'),
  })
  const server = await serve(t, ['dev.yaml'], { cwd })
  const { socket, read } = await rawConnection(t, server.port)
  socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\nGET / HTTP/1.1\r\n')
  await read(/one$/)
  server.child.kill('SIGTERM')
  const { status, stderr } = await server.done
  assert.deepEqual([status, stderr], [0, ''])
})

test('the deadline ends a request that never would', async t => {
  const cwd = project({
    'server.js': entry('one'),
    'dev.json': { app: { use: './server.js' }, server: { shutdown_timeout: 0.2 } },
  })
  const server = await serve(t, ['dev.json'], { cwd })
  const cut = assert.rejects(get(`${server.url}/held`), { code: 'ECONNRESET' })
  await server.waitFor(/holding/)
  server.child.kill('SIGTERM')
  const { status, stderr } = await server.done
  assert.match(stderr, /Stopped after 0.2 s \(shutdown_timeout\): requests were still in flight/)
  assert.equal(status, 1)
  await cut
})

for (const flags of [[], ['--reload']]) {
  test(`a second signal ends it at once ${flags.join(' ')}`, async t => {
    const server = await serve(t, ['server.js', ...flags], { cwd: project({ 'server.js': entry('one') }) })
    const worker = await text(`${server.url}/pid`)
    const cut = assert.rejects(get(`${server.url}/held`), { code: 'ECONNRESET' })
    await server.waitFor(/holding/)
    await until(() => !server.child.kill('SIGINT'))
    assert.equal((await server.done).status, 130)
    await until(() => !isRunning(worker))
    await cut
  })
}

test('when the supervisor is killed, the worker shuts down and takes its descendants along', async t => {
  const cwd = project({ 'server.js': entry('one', DESCENDANTS + slowHandler(10)) })
  const server = await serve(t, ['server.js', '--reload'], { cwd })
  const [, ...descendants] = await server.waitFor(/descendants (\d+) (\d+)/)
  const worker = await text(`${server.url}/pid`)
  server.child.kill('SIGKILL')
  // The pipes close only when the last process that shares them, the spare too, has gone.
  assert.match((await server.done).stdout, /handled SIGTERM/)
  await until(() => ![worker, ...descendants].some(isRunning))
  assert.ok(await isRefused(server.url))
})
