// All that serving needs from beneath Node's documented API. `node:cluster` and `node:http` rest on the same members.
import { Server, type ServerResponse } from 'node:http'
import { Socket, type Server as NetServer, type SocketConstructorOpts } from 'node:net'

/** A connection's descriptor with no stream around it: nothing reads from it, and it can be sent to another process. */
export interface Handle {
  readStop(): void
  close(): void
}

interface Internals {
  _handle: Handle | null
  _httpMessage?: (ServerResponse & { _header: string | null }) | null
  _parent: Socket | null
  parser?: object | null
}

const inside = (socket: Socket): Internals => socket as unknown as Internals

/** Ends the socket object and keeps its connection open. */
export function takeHandle(socket: Socket): Handle {
  const handle = inside(socket)._handle!
  handle.readStop()
  inside(socket)._handle = null
  socket.destroy()
  return handle
}

export function socketFor(handle: Handle): Socket {
  return new Socket({
    handle,
    readable: true,
    writable: true,
    allowHalfOpen: true,
    pauseOnCreate: true,
  } as SocketConstructorOpts)
}

/** The TCP socket beneath a TLS socket. */
export const socketBeneath = (secure: Socket): Socket => inside(secure)._parent ?? secure

export const responseOn = (socket: Socket): ServerResponse | undefined => inside(socket)._httpMessage ?? undefined

export const isEventStream = (socket: Socket): boolean =>
  /^content-type: *text\/event-stream/im.test(inside(socket)._httpMessage?._header ?? '')

export const speaksHttp1 = (socket: Socket): boolean => Boolean(inside(socket).parser)

export const isUpgraded = (socket: Socket): boolean => inside(socket).parser === null

/**
 * The sockets on which no byte of a request has been read and no byte of a response is left to write.
 * Only the parser knows of a request that has half arrived, and it tells only by which sockets it would close.
 */
export function idleAmong(sockets: Socket[], server: NetServer): Set<Socket> {
  const idle = new Set(sockets.filter(socket => socket.bytesRead === 0))
  for (const socket of sockets) socket.destroy = () => (idle.add(socket), socket)
  Server.prototype.closeIdleConnections.call(server)
  for (const socket of sockets) {
    Reflect.deleteProperty(socket, 'destroy')
    if (responseOn(socket) || !socket.writable || socket.writableLength > 0) idle.delete(socket)
  }
  return idle
}

/** Has a server that never listens itself list its connections and enforce its time-outs, as `listen` would. */
export function startTracking(server: NetServer): void {
  if (!('headersTimeout' in server)) return
  // Node looks only every 30 seconds, which would make a shorter time-out meaningless.
  const tracked = server as { connectionsCheckingInterval?: number }
  tracked.connectionsCheckingInterval = Math.min(tracked.connectionsCheckingInterval ?? 1000, 1000)
  for (const setUp of new Server().listeners('listening')) setUp.call(server)
}
