// Every connection that Node makes, TLS and HTTP included, goes through `Socket.prototype.connect`.
import { syncBuiltinESMExports } from 'node:module'
import { Socket, type NetConnectOpts } from 'node:net'
import { Duplex } from 'node:stream'
import type { ConnectionOptions } from 'node:tls'
import { intercept, replace, replaceAll, undoAll, type Undo } from './patch.ts'

export interface Address {
  host: string
  port: number
  /** Of a Unix socket or a named pipe. */
  path?: string | undefined
}

/** A connection that the app is about to make. Left alone, it goes out. */
export interface Dialling {
  address: Address
  socket: Socket
  /** For taking the caller's stack. */
  callee: Function
  /** Fails it as the system would. */
  refuse(error: Error): void
  /** Connects it to a stream in this process. */
  takeOver(): FarEnd
}

const realConnect = Socket.prototype.connect
const farEnds = new WeakMap<object, FarEnd>()

/** Our end of a connection that never leaves the process. What the app encrypts arrives here as it was. */
export class FarEnd extends Duplex {
  /** Settles with the app's TLS options once it has begun TLS. */
  readonly secured: Promise<ConnectionOptions>
  tlsOptions: ConnectionOptions | undefined
  beganWithTls = false
  /** The connection to the real service, if one is made on the app's behalf. */
  upstream: Socket | undefined
  readonly #sockets: Socket[] = []
  readonly #address: Address
  #onSecured!: (options: ConnectionOptions) => void

  constructor(socket: Socket, address: Address) {
    super({ allowHalfOpen: false })
    this.#address = address
    this.secured = new Promise(resolve => (this.#onSecured = resolve))
    this.#attach(socket)
  }

  #attach(socket: Socket): void {
    this.#sockets.push(socket)
    farEnds.set(socket, this)
    const receive = (chunk: Buffer | string, encoding: BufferEncoding): void => {
      restartIdleTimer(socket)
      if (!this.destroyed) this.push(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk)
    }
    replaceAll(socket, {
      pending: false,
      remoteAddress: '127.0.0.1',
      remotePort: this.#address.port,
      _writev: null,
      _read() {},
      _write: (chunk: Buffer | string, encoding: BufferEncoding, done: () => void) => {
        receive(chunk, encoding)
        done()
      },
      _final: (done: () => void) => {
        this.push(null)
        done()
      },
      ref: () => (this.upstream?.ref(), socket),
      unref: () => (this.upstream?.unref(), socket),
    })
    // Not a listener for `close`, since drivers remove them all.
    intercept(socket, '_destroy', ({ proceed }) => {
      queueMicrotask(() => this.destroy())
      return proceed()
    })
  }

  /** What the app gets for a TLS socket: it has the members that drivers use, and encrypts nothing. */
  secure(options: ConnectionOptions, socket = new Socket()): Socket {
    this.beganWithTls = this.#sockets.includes(socket)
    if (!this.beganWithTls) this.#attach(socket)
    this.#onSecured((this.tlsOptions = options))
    replaceAll(socket, {
      encrypted: true,
      authorized: true,
      ssl: { verifyError: () => null },
      _start() {},
      getPeerCertificate: (...args: unknown[]): unknown =>
        this.upstream && 'getPeerCertificate' in this.upstream
          ? (this.upstream.getPeerCertificate as Function)(...args)
          : { subject: {}, subjectaltname: `DNS:${options.servername ?? this.#address.host}` },
    })
    setImmediate(() => socket.destroyed || ['secure', 'secureConnect'].forEach(event => socket.emit(event)))
    return socket
  }

  override _read(): void {}

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    // A real socket never answers within the call to write, and drivers are not ready for that.
    this.#later(socket => {
      restartIdleTimer(socket)
      socket.push(chunk)
    })
    done()
  }

  override _final(done: () => void): void {
    this.#later(socket => socket.push(null))
    setImmediate(done)
  }

  override _destroy(error: Error | null, done: () => void): void {
    this.upstream?.destroy()
    setImmediate(() => {
      for (const [index, socket] of this.#sockets.toReversed().entries())
        socket.destroy((index === 0 && error) || undefined)
    })
    done()
  }

  #later(work: (socket: Socket) => void): void {
    const socket = this.#sockets.at(-1)!
    setImmediate(() => socket.destroyed || work(socket))
  }
}

function restartIdleTimer(socket: Socket): void {
  ;(socket as Socket & { _unrefTimer(): void })._unrefTimer()
}

/** `connect` takes options, a port and a host, or a path; Node's own callers pass them in a list. */
function readArguments(given: unknown[]): { address: Address; options: object; callback: (() => void) | undefined } {
  const args: unknown[] = Array.isArray(given[0]) ? given[0] : given
  const [first, second] = args
  const isPath = typeof first === 'string' && Number.isNaN(Number(first))
  const options = {
    ...(typeof first === 'object' ? first : isPath ? { path: first } : { port: first }),
    ...(typeof second === 'string' && { host: second }),
    ...(typeof first !== 'object' && args.slice(1).find(each => typeof each === 'object')),
  } as Partial<Address>
  return {
    address: { host: options.host || 'localhost', port: Number(options.port ?? 0), path: options.path || undefined },
    options,
    callback: args.find((each): each is () => void => typeof each === 'function'),
  }
}

function takeOver(socket: Socket, address: Address): FarEnd {
  const far = new FarEnd(socket, address)
  Object.assign(socket, { connecting: true })
  setImmediate(() => {
    Object.assign(socket, { connecting: false })
    if (!socket.destroyed) for (const event of ['connect', 'ready']) socket.emit(event)
  })
  return far
}

/** Shows `decide` each connection before it is made. */
export function onDialling(decide: (dialling: Dialling) => void): Undo {
  return intercept<Socket>(Socket.prototype, 'connect', ({ self: socket, args, proceed, wrapper }) => {
    if (isDiallingForUs) return proceed()
    const { address, callback } = readArguments(args)
    let isSettled = false
    decide({
      address,
      socket,
      callee: wrapper,
      refuse(error) {
        isSettled = true
        // Writes wait for a socket that is connecting, so the error below is the one that the app sees.
        Object.assign(socket, { connecting: true })
        setImmediate(() => socket.destroy(error))
      },
      takeOver() {
        isSettled = true
        if (callback) socket.once('connect', callback)
        return takeOver(socket, address)
      },
    })
    return isSettled ? socket : proceed()
  })
}

let isDiallingForUs = false

/** A connection of our own, which no one is shown. */
export function dial({ host, port, path }: Address): Socket {
  isDiallingForUs = true
  try {
    return Reflect.apply(realConnect, new Socket(), [
      (path ? { path } : { host, port }) satisfies NetConnectOpts,
    ]) as Socket
  } finally {
    isDiallingForUs = false
  }
}

/**
 * Lets TLS run over connections that were taken over. `decide` is shown those that begin with TLS, and may take them
 * over too; any other comes to `onDialling` later.
 */
export function onSecureDialling(decide: (dialling: Pick<Dialling, 'address' | 'callee' | 'takeOver'>) => void): Undo {
  const tls = process.getBuiltinModule('node:tls')
  const undo = undoAll([
    intercept(tls, 'connect', ({ args, proceed, wrapper }) => {
      const { address, options, callback } = readArguments(args)
      const { socket: beneath } = options as ConnectionOptions
      let secure = beneath && farEnds.get(beneath)?.secure(options)
      if (!beneath) {
        const socket = new Socket()
        const takeOverSecurely = (): FarEnd => {
          const far = takeOver(socket, address)
          secure = far.secure(options, socket)
          return far
        }
        decide({ address, callee: wrapper, takeOver: takeOverSecurely })
      }
      if (secure && callback) secure.once('secureConnect', callback)
      return secure ?? proceed()
    }),
    replace(
      tls,
      'TLSSocket',
      new Proxy(tls.TLSSocket, {
        // Made in this way, a socket checks the certificate and not the name in it.
        construct: (target, args, newTarget) =>
          farEnds.get(args[0])?.secure({ checkServerIdentity: () => undefined, ...args[1] }) ??
          Reflect.construct(target, args, newTarget),
      }),
    ),
  ])
  syncBuiltinESMExports()
  return undo
}
