// One connection of a driver's, as a protocol's code sees it.
import { once } from 'node:events'
import type { Duplex } from 'node:stream'
import type { ConnectionOptions } from 'node:tls'
import { dial, type Address, type FarEnd } from '../process/outgoing-sockets.ts'

/** The length of the message at the start of `bytes`, once enough of it is there to tell. */
export type Framing = (bytes: Buffer) => number | undefined

/** The other side has gone. */
export class Closed extends Error {}

/** Whole messages over a stream. */
export class Wire {
  readonly stream: Duplex
  #bytes: Buffer = Buffer.alloc(0)
  #ending: Error | undefined
  #wake: (() => void) | undefined
  readonly #onData = (chunk: Buffer): void => {
    this.#bytes = this.#bytes.length === 0 ? chunk : Buffer.concat([this.#bytes, chunk])
    this.#wake?.()
  }

  constructor(stream: Duplex) {
    this.stream = stream
    const end = (error?: unknown): void => {
      this.#ending ??= error instanceof Error ? error : new Closed()
      this.#wake?.()
    }
    stream.on('data', this.#onData).on('end', end).on('close', end).on('error', end)
  }

  /** Rejects when the stream has ended. */
  async read(framing: Framing): Promise<Buffer> {
    for (;;) {
      const length = this.#bytes.length > 0 ? framing(this.#bytes) : undefined
      if (length !== undefined && length <= this.#bytes.length) {
        const message = this.#bytes.subarray(0, length)
        this.#bytes = this.#bytes.subarray(length)
        return message
      }
      if (this.#ending) throw this.#ending
      await new Promise<void>(resolve => (this.#wake = resolve))
    }
  }

  write(...messages: Buffer[]): void {
    if (messages.length > 0 && this.stream.writable) this.stream.write(Buffer.concat(messages))
  }

  /** The same stream with TLS begun on it. */
  async secure(options: ConnectionOptions, host: string): Promise<Wire> {
    this.stream.off('data', this.#onData)
    const socket = process.getBuiltinModule('node:tls').connect({ host, ...options, socket: this.stream })
    await once(socket, 'secureConnect')
    return new Wire(socket)
  }
}

export interface ConnectionRules {
  /** Whether reads go to the real server now. It may turn false while the connection lasts. */
  readsAreReal(): boolean
  /** A stand-in has answered a read of the app's data. */
  onRead(names: string[]): void
  /** A write has been answered, and not sent. */
  onWrite(): void
  /** In the sandbox, what cannot be undone is an error. Elsewhere a write is answered as if it had been made. */
  isSandbox: boolean
  onRefusal(message: string): void
}

export class Connection {
  readonly client: Wire
  readonly address: Address
  readonly rules: ConnectionRules
  readonly #far: FarEnd

  constructor(far: FarEnd, address: Address, rules: ConnectionRules) {
    this.client = new Wire(far)
    this.address = address
    this.rules = rules
    this.#far = far
  }

  /** The driver began in the clear, and has turned to TLS since. */
  get hasUpgraded(): boolean {
    return !this.#far.beganWithTls && this.#far.tlsOptions !== undefined
  }

  /** The connection to the real server is to outlive this one. */
  letServerGo(): void {
    this.#far.upstream = undefined
  }

  /** Connects to the real server, with TLS if the driver began with that. */
  async openServer(): Promise<Wire> {
    const socket = (this.#far.upstream = dial(this.address).setNoDelay())
    const server = new Wire(socket)
    await once(socket, 'connect')
    return this.#far.beganWithTls ? this.secureServer(server) : server
  }

  /** Begins TLS with the real server, under the options that the driver gives for its own. */
  async secureServer(server: Wire): Promise<Wire> {
    const secure = await server.secure(await this.#far.secured, this.address.host)
    this.#far.upstream = secure.stream as FarEnd['upstream']
    return secure
  }

  /** Speaks a protocol until either side ends. The driver gets the error of a real server that cannot be reached. */
  async run(serve: (connection: Connection) => Promise<void>): Promise<void> {
    try {
      await serve(this)
    } catch (error) {
      if (!(error instanceof Closed)) return void this.#far.destroy(error as Error)
    }
    this.#far.upstream?.destroy()
    this.#far.end()
  }
}
