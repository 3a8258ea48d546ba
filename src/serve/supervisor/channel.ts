import type { EventEmitter } from 'node:events'
import type { Address, BoundAddress, WantedAddresses } from '../settings/addresses.ts'
import type { ServeOptions } from '../settings/options.ts'
import type { WatchFiles } from '../settings/settings.ts'
import type { StopSignal } from '../stopping/signals.ts'
import type { Handle } from '../../process/socket-internals.ts'
import type { Entry } from '../../toolbar/entry.ts'
import type { Credentials } from '../server/tls.ts'

/** `reload` and `replace` have a successor to hand connections to. */
export type StopReason = 'reload' | 'replace' | 'shutdown'

export interface Planned {
  wanted: WantedAddresses
  credentials: Credentials | undefined
  watchFiles: WatchFiles
  openUrl: string | undefined
  shutdownTimeout: number
}

export interface Failure {
  /** For the terminal and the browser. */
  text: string
  status: number
  /** Node has already printed it. */
  printed?: boolean
}

export interface ToWorker {
  /** Without `watching`, the worker does not tell which files it reads. */
  start: { options: ServeOptions; watching: boolean; toolbarToken: string | undefined }
  /** The requests that other workers recorded for the toolbar. */
  history: Entry[]
  bound: BoundAddress
  stop: { reason: StopReason; signal: StopSignal }
}

export interface FromWorker {
  /** It listens for messages; earlier ones could be lost. */
  awake: null
  /** A file that the app depends on, and its state when it was read. */
  file: { path: string; signature: string }
  planned: Planned
  /** `folders` are those from which it loads whatever it finds. */
  loaded: {
    addresses: Address[]
    credentials: Credentials | undefined
    toolbarToken: string | undefined
    folders: string[]
  }
  recorded: Entry[]
  failed: Failure
  notice: string
  problem: string
  children: number[]
  /** It takes no more connections. */
  leaving: null
  /** It has no requests left, and runs the app's closer. */
  drained: null
}

/** `process` in a worker, or the child process in its supervisor. */
interface Port extends EventEmitter {
  readonly connected: boolean
  send?(message: any, handle: any, options: object, callback: () => void): unknown
}

/** Typed messages and connections between a supervisor and a worker, on a channel that the app may use too. */
export class Channel<Incoming, Outgoing> {
  #port: Port
  #listeners = new Map<unknown, ((body: never) => void)[]>()
  #settled: (() => void) | undefined
  /** Connections that the other side has not yet confirmed, oldest first. They stay open here until then. */
  readonly unconfirmed: Handle[] = []

  constructor(port: Port, { onConnection, onConfirmed }: { onConnection(handle: Handle): void; onConfirmed?(): void }) {
    this.#port = port
    port.on('disconnect', () => this.#settled?.())
    port.on('message', (message: { pyramidion?: string; body?: unknown } | null, handle?: Handle) => {
      if (message?.pyramidion === 'connection') {
        this.#post('confirmed')
        if (handle) onConnection(handle)
      } else if (message?.pyramidion === 'confirmed') {
        this.unconfirmed.shift()?.close()
        if (this.unconfirmed.length === 0) this.#settled?.()
        onConfirmed?.()
      } else for (const listener of this.#listeners.get(message?.pyramidion) ?? []) listener(message!.body as never)
    })
  }

  on<Type extends keyof Incoming>(type: Type, listener: (body: Incoming[Type]) => void): void {
    this.#listeners.set(type, [...(this.#listeners.get(type) ?? []), listener])
  }

  /** Resolves when the message has left, or cannot. */
  send<Type extends keyof Outgoing & string>(type: Type, body: Outgoing[Type]): Promise<void> {
    return new Promise(resolve => this.#post(type, body, undefined, resolve))
  }

  pass(handle: Handle): void {
    this.unconfirmed.push(handle)
    this.#post('connection', undefined, handle)
  }

  /** Resolves when every connection has arrived. */
  async settled(): Promise<void> {
    if (this.unconfirmed.length > 0 && this.#port.connected)
      await new Promise<void>(resolve => (this.#settled = resolve))
  }

  #post(type: string, body?: unknown, handle?: Handle, done = (): void => {}): void {
    // With a callback, a channel that has closed is no error; that the process has gone is heard elsewhere.
    this.#port.send!({ pyramidion: type, body }, handle, {}, () => done())
  }
}
