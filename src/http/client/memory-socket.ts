import type { Server } from 'node:http'
import { Duplex } from 'node:stream'
import { realSetImmediate as setImmediate } from '../../base/unmocked.ts'

const HOST = '127.0.0.1'
const CLIENT_PORT = 49152

/** One end of a connection that never leaves the process, with the members that servers and clients use on a socket. */
export class MemorySocket extends Duplex {
  readonly remoteAddress = HOST
  readonly remoteFamily = 'IPv4'
  readonly localAddress = HOST
  readonly localFamily = 'IPv4'
  readonly connecting = false
  remotePort = 0
  localPort = 0
  encrypted: true | undefined
  bytesRead = 0
  bytesWritten = 0
  timeout: number | undefined
  peer!: MemorySocket
  /** Its timer keeps the process alive, as an open socket would: the timeout may be all that will answer. */
  waitsForTimeout = false
  #timer: NodeJS.Timeout | undefined
  /** Lets the peer's pending write finish. Holding it back is what makes a fast writer wait for a slow reader. */
  #release: (() => void) | undefined

  override _read(): void {
    const release = this.#release
    this.#release = undefined
    release?.()
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.bytesWritten += chunk.length
    this.#timer?.refresh()
    // A real socket never delivers within the call to write, and parsers are not ready for that.
    setImmediate(() => this.peer.#receive(chunk, done))
  }

  #receive(chunk: Buffer, done: () => void): void {
    this.bytesRead += chunk.length
    this.#timer?.refresh()
    if (this.destroyed || chunk.length === 0 || this.push(chunk)) done()
    else this.#release = done
  }

  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error) => void): void {
    this._write(Buffer.concat(chunks.map(({ chunk }) => chunk)), 'buffer', done)
  }

  override _final(done: () => void): void {
    this.peer.push(null)
    done()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.#timer)
    this._read()
    // The peer reads what was sent before it learns of the end.
    setImmediate(() => this.peer.push(null))
    done(error)
  }

  setTimeout(milliseconds: number, onTimeout?: () => void): this {
    clearTimeout(this.#timer)
    this.timeout = milliseconds
    this.#timer = milliseconds > 0 ? setTimeout(() => this.emit('timeout'), milliseconds) : undefined
    if (!this.waitsForTimeout) this.#timer?.unref()
    if (onTimeout) this[milliseconds > 0 ? 'once' : 'off']('timeout', onTimeout)
    return this
  }

  address(): { address: string; family: string; port: number } {
    return { address: HOST, family: 'IPv4', port: this.localPort }
  }
  destroySoon(): void {
    this.end(() => this.destroy())
  }
  setNoDelay(): this {
    return this
  }
  setKeepAlive(): this {
    return this
  }
  ref(): this {
    return this
  }
  unref(): this {
    return this
  }
}

/** Connects to a server that listens on no port, and gives the client's end. An `https` origin looks encrypted. */
export function connectInMemory(
  server: Server,
  origin: { protocol: string; port: string | number },
  { waitsForTimeout = false } = {},
): MemorySocket {
  const client = new MemorySocket({ allowHalfOpen: false })
  const accepted = new MemorySocket()
  const secure = origin.protocol === 'https:'
  accepted.waitsForTimeout = waitsForTimeout
  client.peer = accepted
  accepted.peer = client
  client.localPort = accepted.remotePort = CLIENT_PORT
  client.remotePort = accepted.localPort = Number(origin.port) || (secure ? 443 : 80)
  if (secure) accepted.encrypted = true
  server.emit('connection', accepted)
  return client
}
