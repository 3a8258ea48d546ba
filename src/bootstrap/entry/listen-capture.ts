// Most entries export nothing and call `listen`. While one loads, that call binds nothing and hands us the server.
import { Server as HttpServer } from 'node:http'
import { Server, type AddressInfo, type ListenOptions } from 'node:net'
import { userSite, type Site } from '../../base/index.ts'
import { interceptListen, onRequestListenerAdded, poseAsListening } from '../../process/listening.ts'
import { undoAll, type Undo } from '../../process/patch.ts'

export interface CapturedServer {
  server: Server
  address: ListenOptions
  site: Site | null
}

export interface ListenCapture {
  /** The servers that believe that they are listening, in the order they asked. */
  readonly servers: CapturedServer[]
  /** Called after each of them has been told so. */
  onListening: (() => void) | undefined
  /** Gives `listen` back to Node. */
  stop(): void
}

/** What `address()` says of a server that left the port to the system. */
const PRETENDED_PORT = 49151
const requestListeners = new WeakMap<object, Function[]>()
const poses = new WeakMap<Server, Undo>()

/** Every `request` listener that a server has had. socket.io, for one, replaces the app's with its own. */
export function listenersOf(server: Server): Function[] {
  return [...new Set([...server.listeners('request'), ...(requestListeners.get(server) ?? [])])]
}

export function isWebServer(value: unknown): value is HttpServer {
  return value instanceof HttpServer || (value instanceof Server && listenersOf(value).length > 0)
}

export function captureListen(): ListenCapture {
  const stop = undoAll([
    onRequestListenerAdded((server, listener) =>
      requestListeners.set(server, [...(requestListeners.get(server) ?? []), listener]),
    ),
    interceptListen((server, args) => {
      const address = addressOf(args)
      // A private service on a port of the system's choosing collides with nothing, and the app may connect to it.
      if (!isWebServer(server) && address.port === 0) return false
      const callback = args.at(-1)
      if (typeof callback === 'function') server.once('listening', callback as () => void)
      pretendToListen({ server, address, site: userSite() }, capture)
      return true
    }),
  ])
  const capture: ListenCapture = { servers: [], onListening: undefined, stop }
  return capture
}

function addressOf([first, second]: unknown[]): ListenOptions {
  if (typeof first === 'object' && first !== null) {
    const { port, host, path, backlog, ipv6Only, readableAll, writableAll } = first as ListenOptions
    const place = path === undefined ? { port: Number(port ?? 0), host } : { path }
    return Object.fromEntries(
      Object.entries({ ...place, backlog, ipv6Only, readableAll, writableAll }).filter(([, value]) => value != null),
    )
  }
  if (typeof first === 'string' && Number.isNaN(Number(first))) return { path: first }
  return {
    port: Number(typeof first === 'function' ? 0 : (first ?? 0)),
    ...(typeof second === 'string' && { host: second }),
  }
}

function pretendToListen(captured: CapturedServer, capture: ListenCapture): void {
  const { server, address } = captured
  const host = address.host === 'localhost' ? '127.0.0.1' : (address.host ?? '::')
  const pretended: AddressInfo | string = address.path ?? {
    address: host,
    family: host.includes(':') ? 'IPv6' : 'IPv4',
    port: address.port || PRETENDED_PORT,
  }
  const forget = (): void => {
    const index = capture.servers.indexOf(captured)
    if (index >= 0) capture.servers.splice(index, 1)
  }
  poses.get(server)?.()
  poses.set(server, poseAsListening(server, pretended, forget))
  capture.servers.push(captured)
  process.nextTick(() => {
    server.emit('listening')
    capture.onListening?.()
  })
}

const BIND_TRIES = 50

/** Binds a server that the app wanted beside its main one, such as for metrics. The app has had its `listening`. */
export function bindForReal({ server, address }: CapturedServer, notice: (message: string) => void): void {
  poses.get(server)?.()
  const errorListeners = server.rawListeners('error') as ((error: Error) => void)[]
  const listeningListeners = server
    .rawListeners('listening')
    .slice(server instanceof HttpServer ? 1 : 0) as (() => void)[]
  for (const listener of listeningListeners) server.off('listening', listener)
  let tries = 0
  const retry = (error: NodeJS.ErrnoException): void => {
    // After a reload, the process before this one holds the port for a moment longer.
    if (error.code === 'EADDRINUSE' && ++tries < BIND_TRIES) setTimeout(() => server.listen(address), 200).unref()
    else notice(`The app's other server could not listen on ${address.path ?? address.port}: ${error.message}`)
  }
  server.removeAllListeners('error').on('error', retry)
  server.listen(address, () => {
    server.off('error', retry)
    for (const listener of errorListeners) server.on('error', listener)
  })
}
