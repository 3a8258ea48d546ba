import { Agent, request } from 'node:http'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { start, startNode } from '../../support/p.js'

const ANNOUNCE_PORT = fileURLToPath(new URL('./announce-port.cjs', import.meta.url))

/** Serves an app on loopback: with plain `node`, and so with nothing of ours in it, unless it has to be compiled. */
export async function serveOnLoopback(cwd, entry) {
  const options = { cwd, env: { PORT: '0' } }
  const server = entry.endsWith('.ts')
    ? start(['serve', entry, '--port', '0'], options)
    : startNode(['--require', ANNOUNCE_PORT, entry], options)
  const [, port] = await server.waitFor(/http:\/\/127\.0\.0\.1:(\d+)/)
  const agent = new Agent({ keepAlive: true })
  return {
    send: (method, path) =>
      new Promise((resolve, reject) => {
        const receive = async response =>
          resolve({ status: response.statusCode, headers: response.headers, body: await text(response) })
        request({ host: '127.0.0.1', port, method, path, agent }, receive).on('error', reject).end()
      }),
    async close() {
      agent.destroy()
      server.child.kill()
      await server.done
    },
  }
}
