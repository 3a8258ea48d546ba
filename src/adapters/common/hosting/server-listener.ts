import type { Server } from 'node:http'
import type { Listener } from '../../../model/index.ts'

/** Sends requests in by the app's own server, so that whatever else listens there, such as Socket.IO, gets them too. */
export function listenerOf(server: Server | undefined): Listener | undefined {
  return server && server.listenerCount('request') > 0 ? (req, res) => server.emit('request', req, res) : undefined
}
