import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { WebSocket } from 'ws'
import { p, project } from '../support/p.js'
import { entry, freePort, get, isRefused, launch, rawConnection, serve, takenPort, text, until } from './support.js'

const WHERE = `
import { Configurator } from 'pyramidion'
export function main(settings) {
  const config = new Configurator({ settings })
  config.addRoute('where', '/where').addView(request => request.routeUrl('where'), { renderer: 'string' })
  config.addRoute('echo', '/echo').addView(request => request.text(), { renderer: 'string' })
  return config.makeApp()
}`
const deployment = server => ({ 'app.js': WHERE, 'dev.json': { app: { use: './app.js' }, server } })

test('the server section', async t => {
  const cwd = project({
    'app.js': WHERE,
    'dev.ini': `[app:main]\nuse = ./app.js\n[server:main]\nport = 1\n[server:wide]\nuse = egg:waitress#main\nthreads = 4
listen = 127.0.0.1:0\n  %(second)s\nunix_socket = app.sock\nunix_socket_perms = 600\nheaders_timeout = 0.2
max_request_header_size = 2000\nkeep_alive_timout = 3\n`,
  })
  const second = await freePort()
  const server = await serve(t, ['dev.ini', '--server-name', 'wide', `second=${second}`], { cwd })

  await t.test('listens on every address', async () => {
    await server.waitFor(/Serving on unix:.*app\.sock/)
    assert.equal(await text(`${server.url}/where`), `${server.url}/where`)
    assert.equal(await text(`http://127.0.0.1:${second}/where`), `http://127.0.0.1:${second}/where`)
    assert.equal(await text('http://shop/where', { socketPath: join(cwd, 'app.sock') }), 'http://shop/where')
    assert.equal(statSync(join(cwd, 'app.sock')).mode & 0o777, 0o600)
  })
  await t.test("points out a misspelt key, but not another server's", async () => {
    await server.waitFor(/dev\.ini:14: "keep_alive_timout" is ignored\. Did you mean "keep_alive_timeout"\?/)
    assert.doesNotMatch(server.output(), /threads/)
  })
  await t.test('ignores forwarding headers', async () => {
    const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.example' }
    assert.equal(await text(`${server.url}/where`, { headers }), `${server.url}/where`)
  })
  for (const [what, sent, status] of [
    ['a malformed request', 'GET\x01 nonsense\r\n\r\n', 400],
    ['two lengths', 'POST /echo HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n', 400],
    ['headers past the limit', `GET / HTTP/1.1\r\nHost: a\r\nCookie: ${'a'.repeat(2000)}\r\n\r\n`, 431],
    ['slow headers', 'GET /where HTTP/1.1\r\nHost:', 408],
  ]) {
    await t.test(`answers ${what} with ${status} and lives`, async () => {
      const { socket, read } = await rawConnection(t, server.port)
      socket.write(sent)
      assert.match(await read(/\r\n\r\n/), new RegExp(`^HTTP/1.1 ${status} `))
      assert.equal((await get(`${server.url}/where`)).status, 200)
    })
  }
  await t.test('answers a request whose upgrade the app does not take', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' }
    assert.equal(await text(`${server.url}/echo`, { method: 'POST', headers, body: 'two books' }), 'two books')
  })
  await t.test('takes over the socket file of a server that was killed', async () => {
    server.child.kill('SIGKILL')
    await server.done
    await launch(t, ['dev.ini', '--server-name', 'wide', 'second=0'], { cwd }).waitFor(/Serving on unix:/)
    assert.equal((await get('http://shop/where', { socketPath: join(cwd, 'app.sock') })).status, 200)
  })
})

test('trusted proxies', async t => {
  const cwd = project({
    'app.js': `export default (req, res) => res.end(JSON.stringify(req[Symbol.for('pyramidion.mount')]))`,
    'dev.json': {
      app: { use: './app.js', 'use.kind': 'listener' },
      server: {
        port: 0,
        unix_socket: 'app.sock',
        trusted_proxies: ['127.0.0.1', '10.0.0.0/8'],
        trusted_proxy_headers: 'x-forwarded-for x-forwarded-proto x-forwarded-host x-forwarded-prefix forwarded',
      },
    },
  })
  const { url } = await serve(t, ['dev.json'], { cwd })
  const told = { 'x-forwarded-for': '192.0.2.7', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.example' }
  const all = { scheme: 'https', host: 'shop.example', clientAddress: '192.0.2.7' }
  for (const [what, headers, expected, options] of [
    ['are believed', { ...told, 'x-forwarded-prefix': '/shop/' }, { ...all, scriptName: '/shop' }],
    ['are not other peers', told, {}, { socketPath: join(cwd, 'app.sock') }],
    [
      'cannot be spoken for by a client',
      { 'x-forwarded-for': '10.9.9.9, 192.0.2.7, 10.0.0.2' },
      { clientAddress: '192.0.2.7' },
    ],
    [
      'may use the standard header',
      { forwarded: 'for=1.1.1.1;host=a, for="192.0.2.7:4711";proto=https;host=shop.example' },
      all,
    ],
    ['set only the listed headers', { 'x-forwarded-port': '8443' }, {}],
    [
      'set nothing malformed',
      { 'x-forwarded-for': 'me', 'x-forwarded-proto': 'ftp', 'x-forwarded-host': 'a/b', 'x-forwarded-prefix': '//b' },
      {},
    ],
  ]) {
    await t.test(what, async () => {
      assert.deepEqual(JSON.parse(await text(url, { headers, ...options })), { scriptName: '', ...expected })
    })
  }
})

test("an entry keeps its port, and its server's options and events", async t => {
  const port = await freePort()
  const cwd = project({
    'server.js': `
      import { createServer } from 'node:http'
      import { WebSocketServer } from 'ws'
      let connections = 0
      const server = createServer({ keepAliveTimeout: 42_000 }, (req, res) => res.end(server.address().port + ' ' + connections))
      server.on('connection', () => connections++).on('listening', () => console.log('is listening'))
      new WebSocketServer({ server }).on('connection', ws => ws.on('message', data => ws.send('got ' + data)))
      server.listen(${port})`,
  })
  const server = await serve(t, ['server.js'], { cwd })
  assert.equal(server.url, `http://127.0.0.1:${port}`)
  const answer = await get(server.url, { headers: { connection: 'keep-alive' } })
  assert.deepEqual([answer.text, answer.headers['keep-alive']], [`${port} 1`, 'timeout=42'])
  const ws = new WebSocket(server.url)
  await once(ws, 'open')
  ws.send('ping')
  assert.equal(String(await once(ws, 'message').then(([data]) => data)), 'got ping')

  server.child.kill('SIGTERM')
  const { status, stdout } = await server.done
  assert.equal(status, 0, 'an open WebSocket does not hold up the shutdown')
  assert.equal(stdout.match(/is listening/g).length, 1)
})

test('behind a filter, in the section that -n names, WebSockets reach the app', async t => {
  const cwd = project({
    'server.js': entry(
      'one',
      `import { WebSocketServer } from 'ws'
      new WebSocketServer({ server }).on('connection', (ws, req) => ws.send(req[Symbol.for('pyramidion.mount')].scheme))`,
    ),
    'dev.json': {
      'pipeline:guarded': { pipeline: ['helmet', './server.js'] },
      server: { port: 0, url_scheme: 'https' },
    },
  })
  const { url } = await serve(t, ['dev.json', '-n', 'guarded'], { cwd })
  const answer = await get(url)
  assert.deepEqual([answer.text, answer.headers['x-content-type-options']], ['one', 'nosniff'])
  assert.equal(
    String(
      (
        await once(
          new WebSocket(url).on('error', () => {}),
          'message',
        )
      )[0],
    ),
    'https',
  )
})

test('a server factory gets its section and the app, and -b opens the page', async t => {
  const cwd = project({
    'app.js': WHERE,
    'dev.json': { app: { use: './app.js' }, server: { brand: 'acme', port: 1 }, pserve: { open_url: '/where' } },
    browser: '#!/bin/sh\necho "$1" > opened.tmp && mv opened.tmp opened\n',
    'branded.js': `
      import { chmodSync } from 'node:fs'
      import { createServer } from 'node:http'
      chmodSync('browser', 0o755)
      export const main = settings => app => createServer((req, res) => app(req, res.setHeader('server', settings.brand))).listen(settings.port)`,
  })
  const { url } = await serve(t, ['dev.json', '-s', './branded.js', '--port', '0', '-b'], {
    cwd,
    env: { BROWSER: './browser' },
  })
  const answer = await get(`${url}/where`)
  assert.deepEqual([answer.text, answer.headers.server], [`${url}/where`, 'acme'])
  await until(() => statSync(join(cwd, 'opened'), { throwIfNoEntry: false }))
  assert.equal(readFileSync(join(cwd, 'opened'), 'utf8'), `${url}/where\n`)
})

for (const flags of [[], ['--reload'], ['--workers', '2']]) {
  test(`a port in use is one message ${flags.join(' ')}`, async () => {
    const { port, release } = await takenPort()
    const result = await p(['serve', 'server.js', '--port', String(port), ...flags], {
      cwd: project({ 'server.js': entry('one') }),
    })
    await release()
    assert.equal(result.status, 2)
    assert.equal(result.stdout, '')
    assert.match(
      result.stderr,
      new RegExp(`^[^\n]*Cannot listen on 127.0.0.1:${port}: the port is already in use.\n[^\n]*--port.\n$`),
    )
  })
}

for (const [server, flags, message] of [
  [{ port: 'eighty' }, [], /dev\.json:\d+: port: "eighty" is not a whole number from 0 to 65535/],
  [{ trusted_proxies: '10.0.0.0/33' }, [], /dev\.json:\d+: trusted_proxies: "10.0.0.0\/33" is no address/],
  [{ tls: { cert: 'app.js', key: 'key.pem' } }, [], /dev\.json:\d+: tls\.key: cannot read key\.pem/],
  [{ unix_socket: 'a'.repeat(110) }, [], /a socket's path may have \d+ bytes/],
  [{ port: 0 }, ['--server-name', 'mian'], /no section "server:mian"[^]*Did you mean "main"/],
]) {
  test(`refuses ${JSON.stringify(server)} ${flags.join(' ')}`, async () => {
    const { status, stderr } = await p(['serve', 'dev.json', ...flags], { cwd: project(deployment(server)) })
    assert.match(stderr, message)
    assert.equal(status, 2)
  })
}

test('an entry keeps its port behind a filter', async t => {
  const port = await freePort()
  const cwd = project({
    'dev.yaml': 'pipeline: { pipeline: [helmet, ./server.js] }',
    'server.js': entry('one').replace('listen(0)', `listen(${port})`),
  })
  assert.equal((await serve(t, ['dev.yaml'], { cwd })).port, port)
})

test('entries that only call listen share one port in a URL map, and a server beside one is bound', async t => {
  const [own, metrics] = [await freePort(), await freePort()]
  const listening = (word, more) => `
    import { createServer } from 'node:http'
    import express from 'express'
    const app = express().get('/', (req, res) => res.send('${word}'))
    setTimeout(() => { app.listen(${own}); ${more} })`
  const cwd = project({
    'dev.yaml': 'composite:both: { /café: ./a.js, /b: ./b.js }\nserver:both: { port: 0 }\nserver: { port: unused }',
    'a.js': listening('a', `createServer((req, res) => res.end('metrics')).listen(${metrics}, '127.0.0.1')`),
    'b.js': listening('b', ''),
  })
  const { url } = await serve(t, ['dev.yaml#both'], { cwd })
  assert.equal(await text(url, { path: `${url}/b?whole=url` }), 'b')
  const urls = [`${url}/caf%C3%A9`, `${url}/caf%c3%a9/`, `${url}/b`, `http://127.0.0.1:${metrics}`]
  assert.deepEqual(await Promise.all(urls.map(each => text(each))), ['a', 'a', 'b', 'metrics'])
  assert.ok(await isRefused(`http://127.0.0.1:${own}`))
})
