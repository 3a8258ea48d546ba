import type { ServerResponse } from 'node:http'
import type { Http2Session } from 'node:http2'
import type { Server, ServerOpts, Socket } from 'node:net'
import {
  idleAmong,
  isEventStream,
  isUpgraded,
  responseOn,
  socketBeneath,
  speaksHttp1,
  startTracking,
  takeHandle,
  type Handle,
} from '../../process/socket-internals.ts'
import { speaksTls } from './tls.ts'

const SWEEP_INTERVAL = 25

export interface DrainOptions {
  /** Takes each connection between two requests, so that its client notices nothing. TLS and HTTP/2 cannot move. */
  handOver?: ((handle: Handle) => void) | undefined
  /**
   * Milliseconds of silence after which a connection that stays here is closed. Closing at once would race a client
   * that is about to send; one that does send gets its answer with `Connection: close`.
   */
  linger: number
  /** Milliseconds after which event streams are ended, since many never end by themselves. */
  streams: number
  /** Milliseconds after which a request whose headers have still not arrived is given up. */
  headers: number
}

/** The open connections of one server. It adds nothing to the path of a request until it drains. */
export class Connections {
  #server: Server
  #door: Server
  /** Each TCP socket, and the socket that carries its HTTP: the same, or a TLS socket once the handshake is done. */
  #open = new Map<Socket, Socket | undefined>()
  #sessions = new Set<Http2Session>()

  /** `door` is the server that takes raw connections, where TLS stands before `server`. */
  constructor(server: Server, door: Server = server) {
    this.#server = server
    this.#door = door
    const secure = speaksTls(door)
    door.prependListener('connection', socket => {
      if (this.#open.has(socket)) return
      this.#open.set(socket, secure ? undefined : socket)
      socket.on('close', () => this.#open.delete(socket))
    })
    door.prependListener('secureConnection', (socket: Socket) => {
      if (this.#open.has(socketBeneath(socket))) this.#open.set(socketBeneath(socket), socket)
    })
    server.on('session', (session: Http2Session) => {
      this.#sessions.add(session)
      session.once('close', () => this.#sessions.delete(session))
    })
    startTracking(server)
  }

  /** Does for a paused socket what the server would do if it had accepted it. */
  accept(socket: Socket): void {
    const { noDelay = true, keepAlive, keepAliveInitialDelay = 0, maxConnections } = this.#server as Server & ServerOpts
    if (this.#open.size >= maxConnections) return void socket.destroy()
    socket.setNoDelay(noDelay)
    // The server keeps this delay in seconds.
    if (keepAlive) socket.setKeepAlive(true, keepAliveInitialDelay * 1000)
    this.#door.emit('connection', socket)
    if (!speaksTls(this.#door)) socket.resume()
  }

  /** Resolves when only upgraded connections are left, which no longer keep the process alive. */
  drain(options: DrainOptions): Promise<void> {
    const began = performance.now()
    const silent = new WeakMap<Socket, { since: number; bytes: number }>()
    const handOver = speaksTls(this.#door) ? undefined : options.handOver

    function closeIfSilent(socket: Socket): void {
      const last = silent.get(socket)
      const bytes = socket.bytesRead + socket.bytesWritten
      if (last?.bytes !== bytes) silent.set(socket, { since: performance.now(), bytes })
      // After a long turn of the event loop, what has arrived meanwhile must be read first.
      else if (performance.now() - last.since >= options.linger) setImmediate(closeUnlessRead, socket, socket.bytesRead)
    }

    return new Promise(resolve => {
      let soon: NodeJS.Immediate | undefined
      const sweepSoon = (): void => void (soon ??= setImmediate(sweep))
      const timer = setInterval(sweepSoon, SWEEP_INTERVAL)
      const follow = (res: ServerResponse): void => {
        if (!handOver) res.shouldKeepAlive = false
        res.once('close', sweepSoon)
      }
      const onRequest = (_: unknown, res: ServerResponse): void => follow(res)

      const sweep = (): void => {
        soon = undefined
        for (const session of this.#sessions) session.close()
        const idle = idleAmong(this.#http1(), this.#server)
        const waited = performance.now() - began
        let busy = false
        for (const [raw, socket] of this.#open) {
          if (!socket) closeIfSilent(raw)
          else if (isUpgraded(socket)) socket.unref()
          else if (idle.has(socket) && handOver) handOver(takeHandle(socket))
          else if (idle.has(socket)) closeIfSilent(socket)
          else if (isEventStream(socket) && waited >= options.streams) endStream(socket)
          else if (awaitsHeaders(socket) && waited >= options.headers) socket.destroy()
          busy ||= !raw.destroyed && !(socket && isUpgraded(socket))
        }
        if (busy) return
        clearInterval(timer)
        this.#server.off('request', onRequest)
        resolve()
      }

      this.#server.prependListener('request', onRequest)
      for (const res of this.#http1().map(responseOn)) if (res) follow(res)
      sweep()
    })
  }

  #http1(): Socket[] {
    return [...this.#open.values()].filter(
      (socket): socket is Socket => !!socket && !socket.destroyed && speaksHttp1(socket),
    )
  }
}

/** Of a socket that is not idle. A body that is still coming after its answer is waited for no longer either. */
const awaitsHeaders = (socket: Socket): boolean =>
  speaksHttp1(socket) && !responseOn(socket) && socket.writableLength === 0

function closeUnlessRead(socket: Socket, bytesRead: number): void {
  if (socket.bytesRead === bytesRead) socket.destroy()
}

function endStream(socket: Socket): void {
  const res = responseOn(socket)!
  // The app may well write once more.
  if (!res.writableEnded) res.on('error', () => {}).end()
}
