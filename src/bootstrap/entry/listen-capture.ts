// Most entries export nothing and call `listen`. While one loads, that call binds nothing and hands us the server.
import { Server as HttpServer } from 'node:http'
import { Server, type AddressInfo, type ListenOptions } from 'node:net'
import { userSite, type Site } from '../../base/index.ts'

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

/** Every `request` listener that a server has had. socket.io, for one, replaces the app's with its own. */
export function listenersOf(server: Server): Function[] {
  return [...new Set([...server.listeners('request'), ...(requestListeners.get(server) ?? [])])]
}

export function isWebServer(value: unknown): value is HttpServer {
  return value instanceof HttpServer || (value instanceof Server && listenersOf(value).length > 0)
}

export function captureListen(): ListenCapture {
  const { listen } = Server.prototype
  const ownOn = Object.getOwnPropertyDescriptor(Server.prototype, 'on')
  const { on } = Server.prototype
  const capture: ListenCapture = {
    servers: [],
    onListening: undefined,
    stop() {
      Server.prototype.listen = listen
      if (ownOn) Object.defineProperty(Server.prototype, 'on', ownOn)
      else Reflect.deleteProperty(Server.prototype, 'on')
    },
  }
  Server.prototype.on = function (this: Server, event: string, listener: (...args: any[]) => void) {
    if (event === 'request') requestListeners.set(this, [...(requestListeners.get(this) ?? []), listener])
    return Reflect.apply(on, this, [event, listener]) as Server
  }
  Server.prototype.listen = function (this: Server, ...args: unknown[]) {
    const address = addressOf(args)
    // A private service on a port of the system's choosing collides with nothing, and the app may connect to it.
    if (!isWebServer(this) && address.port === 0) return Reflect.apply(listen, this, args) as Server
    const callback = args.at(-1)
    if (typeof callback === 'function') this.once('listening', callback as () => void)
    pretendToListen({ server: this, address, site: userSite() }, capture)
    return this
  }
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
  const members = {
    listening: true,
    address: () => pretended,
    close(callback?: () => void) {
      stopPretending(server)
      const index = capture.servers.indexOf(captured)
      if (index >= 0) capture.servers.splice(index, 1)
      // The real one stops the server's timers and emits `close`, but would tell the callback that it never ran.
      if (callback) server.once('close', () => callback())
      return server.close()
    },
  }
  for (const [name, value] of Object.entries(members))
    Object.defineProperty(server, name, { value, configurable: true, writable: true })
  capture.servers.push(captured)
  process.nextTick(() => {
    server.emit('listening')
    capture.onListening?.()
  })
}

function stopPretending(server: Server): void {
  for (const name of ['listening', 'address', 'close']) Reflect.deleteProperty(server, name)
}

const BIND_TRIES = 50

/** Binds a server that the app wanted beside its main one, such as for metrics. The app has had its `listening`. */
export function bindForReal({ server, address }: CapturedServer, notice: (message: string) => void): void {
  stopPretending(server)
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
