import { createServer, type IncomingMessage, type Server } from 'node:http'
import type { Duplex } from 'node:stream'
import type { Deployment } from '../../bootstrap/deployment.ts'
import { forwardingReader } from './proxies.ts'
import type { ServerSettings } from '../settings/settings.ts'

const hasBody = ({ headers }: IncomingMessage): boolean =>
  Number(headers['content-length']) > 0 || 'transfer-encoding' in headers

/**
 * Gives a server that is not the app's own the deployment's requests and upgrades, unless it has listeners for them.
 */
export function wire(deployment: Deployment, server: Server = createServer()): Server {
  if (server.listenerCount('request') === 0) server.on('request', deployment.listener)
  if (server.listenerCount('upgrade') === 0) {
    server.on('upgrade', (req, socket, head) => {
      if (!deployment.upgrade(req, socket, head)) answerWithoutUpgrade(server, req, socket, head)
    })
    // Newer versions of Node read the body of such a request themselves, so that it cannot be read again.
    if ('shouldUpgradeCallback' in server) server.shouldUpgradeCallback = (req: IncomingMessage) => !hasBody(req)
  }
  return server
}

/**
 * An offer to upgrade may be declined, as Java's and curl's offers of HTTP/2 are: the request is read again without
 * it.
 */
function answerWithoutUpgrade(server: Server, req: IncomingMessage, socket: Duplex, head: Buffer): void {
  let text = `${req.method} ${req.url} HTTP/${req.httpVersion}\r\n`
  for (let index = 0; index < req.rawHeaders.length; index += 2) {
    const name = req.rawHeaders[index]!
    if (name.toLowerCase() !== 'upgrade') text += `${name}: ${req.rawHeaders[index + 1]}\r\n`
  }
  socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, 'latin1'), head]))
  server.emit('setSecureContext' in server ? 'secureConnection' : 'connection', socket)
}

/** Lays the `server` section over a server. What the section does not name stays as the app set it. */
export function configure(server: Server, { limits, proxies }: ServerSettings): void {
  Object.assign(server, limits)
  // Node swaps the two when the headers may take longer than the whole request.
  if (server.requestTimeout > 0 && server.headersTimeout > server.requestTimeout) {
    if (limits.requestTimeout === undefined) server.requestTimeout = server.headersTimeout
    else server.headersTimeout = server.requestTimeout
  }
  if (!proxies) return
  const readForwarding = forwardingReader(proxies)
  // Merely listening for an event would change how Node treats it.
  for (const event of ['request', 'upgrade', 'checkContinue']) {
    if (server.listenerCount(event) > 0) server.prependListener(event, readForwarding)
  }
}
