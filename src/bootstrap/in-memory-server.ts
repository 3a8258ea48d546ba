import { Server, createServer } from 'node:http'
import type { Part } from './compose/part.ts'

/** The server to connect to in memory: the app's own where it speaks plain HTTP, since its options then hold. */
export function inMemoryServer({ server, listener, upgrade }: Part): Server {
  if (server instanceof Server && server.listenerCount('secureConnection') === 0) return server
  return createServer(listener).on('upgrade', (req, socket, head) => {
    if (!upgrade(req, socket, head)) socket.end('HTTP/1.1 404 Not Found\r\nconnection: close\r\n\r\n')
  })
}
