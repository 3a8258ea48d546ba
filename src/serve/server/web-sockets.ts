import type { IncomingMessage } from 'node:http'
import type { Server, Socket } from 'node:net'
import { isUpgraded } from '../../process/socket-internals.ts'

export const GOING_AWAY = 1001
export const RESTARTING = 1012

/** Follows a server's WebSockets. The result sends a close frame on each, without which a client reports a lost connection. */
export function followWebSockets(server: Server): (code: number) => void {
  /** Each with how much had been written to it before its handshake. */
  const open = new Map<Socket, number>()
  // Merely listening for the event would change how Node treats an upgrade.
  if (server.listenerCount('upgrade') > 0) {
    server.prependListener('upgrade', ({ headers }: IncomingMessage, socket: Socket) => {
      if (headers.upgrade?.toLowerCase() !== 'websocket') return
      open.set(socket, socket.bytesWritten)
      socket.once('close', () => open.delete(socket))
    })
  }
  return code => {
    for (const [socket, before] of open) {
      const isBetweenFrames = socket.writable && socket.writableLength === 0 && socket.bytesWritten > before
      if (isBetweenFrames && isUpgraded(socket)) socket.write(Uint8Array.of(0x88, 2, code >> 8, code & 0xff))
    }
  }
}
