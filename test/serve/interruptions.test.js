// What a reload or a stop looks like from outside, and what brings one about.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { describe, test } from 'node:test'
import { WebSocket } from 'ws'
import { p, project, start, write } from '../support/p.js'
import { answers, get, serve } from './support.js'

const app = (more = '') => `import { createServer } from 'node:http'
import { WebSocketServer } from 'ws'
const server = createServer((req, res) => {
  console.log('spinning')
  for (;;);
}).listen(0)
new WebSocketServer({ server }) // ${more}`

describe('interruptions', { concurrency: 2 }, () => {
  test('a WebSocket is told 1012 at a reload, and 1001 at a shutdown', async t => {
    const cwd = project({ 'app.js': app() })
    async function codeAfter({ url }, cause) {
      const socket = new WebSocket(url.replace('http', 'ws'))
      await once(socket, 'open')
      cause()
      return (await once(socket, 'close'))[0]
    }
    const reloading = await serve(t, ['app.js', '--reload'], { cwd })
    assert.equal(await codeAfter(reloading, () => write(cwd, { 'app.js': app('edited') })), 1012)
    for (const server of [reloading, await serve(t, ['app.js'], { cwd })])
      assert.equal(await codeAfter(server, () => server.child.kill('SIGTERM')), 1001)
  })

  test('Ctrl-C and --max-time stop code that never returns, and say where it was', async t => {
    const cwd = project({ 'app.js': app(), 'script.js': "await 0\nconsole.log('spinning')\nfor (;;);" })
    async function interrupted({ child, waitFor, done }) {
      await waitFor(/spinning/)
      child.kill('SIGINT')
      const { status, signal, stderr } = await done
      return [status ?? signal, /in code that does not return \((.*)\)/.exec(stderr)?.[1]]
    }
    const server = await serve(t, ['app.js'], { cwd })
    get(server.url).catch(() => {})
    assert.deepEqual(await interrupted(server), [130, 'app.js:5'])
    assert.deepEqual(await interrupted(start(['run', 'app.js', 'script.js'], { cwd })), [130, 'script.js:3'])
    assert.deepEqual(await interrupted(start(['request', 'app.js', '/'], { cwd })), ['SIGINT', undefined])
    assert.deepEqual(await interrupted(start(['request', '--max-time', '60', 'app.js', '/'], { cwd })), [
      130,
      'app.js:5',
    ])
    const { status, stderr } = await p(['request', '--max-time', '0.1', 'app.js', '/'], { cwd })
    assert.deepEqual([status, /Stopped after 0.1 s \(--max-time\), in code/.test(stderr)], [1, true])
  })

  test('a new file in a folder that is loaded whole brings a reload', async t => {
    const route = word => `export default async app => void app.get('/', () => '${word}')`
    const cwd = project({
      'routes/a/index.js': route('a'),
      'app.js': `import Fastify from 'fastify'
import autoload from '@fastify/autoload'
await Fastify().register(autoload, { dir: import.meta.dirname + '/routes' }).listen({ port: 0 })`,
    })
    const { url, waitFor } = await serve(t, ['app.js', '--reload', '--host', '127.0.0.1'], { cwd })
    write(cwd, { 'routes/a/notes.txt': '', 'routes/a/index.test.js': '', 'routes/b/index.js': route('b') })
    await waitFor(/routes.b.index\.js changed: reloaded/)
    await answers(`${url}/b`, 'b')
  })
})
