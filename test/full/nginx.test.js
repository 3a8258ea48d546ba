import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { test } from 'node:test'
import { WebSocket } from 'ws'
import { freePort, isRefused, serve, text, underLoad, until } from '../serve/support.js'
import { project, write } from '../support/p.js'
import { example } from './production-docs.js'

const app = version => `
import { createServer } from 'node:http'
import { Configurator } from 'pyramidion'
import { WebSocketServer } from 'ws'
const config = new Configurator()
config.addRoute('order', '/order').addView(async request => '${version} ' + await request.text(), { renderer: 'string' })
config.addRoute('where', '/where').addView(request => request.routeUrl('where'), { renderer: 'string' })
const server = createServer(await config.makeApp()).listen(3000)
new WebSocketServer({ server }).on('connection', ws => ws.send('welcome'))`

async function startNginx(t, cwd, upstream) {
  const port = await freePort()
  const site = example('nginx').replace('6543', upstream).replace('listen 80', `listen 127.0.0.1:${port}`)
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map(name => `${name}_temp_path ${name};`)
    .join('')
  write(cwd, {
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${folders} ${site} }`,
  })
  const env = { PATH: `${process.env.PATH}:/usr/sbin` }
  const nginx = spawn('nginx', ['-p', cwd, '-c', 'nginx.conf', '-e', 'stderr'], { env, stdio: ['ignore', 2, 2] })
  await once(nginx, 'spawn')
  t.after(() => nginx.kill() && once(nginx, 'exit'))
  const url = `http://127.0.0.1:${port}`
  await until(async () => !(await isRefused(url)))
  return url
}

test('behind nginx, configured as the docs say', async t => {
  const cwd = project({ 'app.js': app('one'), 'production.yaml': example('yaml title="production.yaml"') })
  const server = await serve(t, ['production.yaml', '--workers', '2'], { cwd, env: { PORT: '0' } })
  const url = await startNginx(t, cwd, server.port)

  await t.test('URLs name the public host, whatever a client claims', async () => {
    const headers = {
      host: 'shop.example',
      'x-forwarded-host': 'other.example',
      'x-forwarded-proto': 'https',
      forwarded: 'host=other.example',
    }
    assert.equal(await text(`${url}/where`, { headers }), 'http://shop.example/where')
  })
  await t.test("URLs follow a trusted proxy's headers", async () => {
    const headers = { 'x-forwarded-host': 'shop.example', 'x-forwarded-proto': 'https' }
    assert.equal(await text(`${server.url}/where`, { headers }), 'https://shop.example/where')
  })
  await t.test('WebSockets pass', async () => {
    const ws = new WebSocket(url)
    assert.equal(String((await once(ws, 'message'))[0]), 'welcome')
    ws.close()
  })
  await t.test('no POST fails while the workers are replaced', async () => {
    const stop = underLoad(`${url}/order`)
    write(cwd, { 'app.js': app('two') })
    server.child.kill('SIGHUP')
    await server.waitFor(/replaced 2 worker/)
    assert.deepEqual(await stop(), { answers: new Set(['one order=1', 'two order=1']), failures: [] })
  })
})
