// One request and the redirects that follow it, for a caller that reads the response as it comes.
import type { IncomingMessage } from 'node:http'
import { pipeline, type Readable, type Transform } from 'node:stream'
import { inMemoryServer } from '../../bootstrap/in-memory-server.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import { secretMasker } from '../../base/errors/secrets.ts'
import type { Body } from '../../http/client/body.ts'
import type { CookieJar } from '../../http/client/cookie-jar.ts'
import { exchange } from '../../http/client/exchange.ts'
import { send } from '../../http/client/send.ts'
import { urlOf, type Target } from '../../http/client/target.ts'
import { reportOf, rounded, type TraceReport } from '../../trace/report.ts'
import { RequestTrace } from '../../trace/trace.ts'

export interface ConversationOptions {
  signal: AbortSignal
  follow?: boolean | undefined
  jar?: CookieJar | undefined
  trace?: boolean | undefined
  /** Shows the bound values of calls. */
  verbose?: boolean | undefined
  onRedirect(response: IncomingMessage, measured: Measured): unknown
  notice(message: string): void
}

export interface Measured {
  ms: number
  report: TraceReport | undefined
}

export async function newJar(target: Target): Promise<CookieJar> {
  return new (await import('../../http/client/cookie-jar.ts')).CookieJar(urlOf(target))
}

export class Conversation {
  readonly #deployment: Deployment
  readonly #options: ConversationOptions
  #trace = new RequestTrace()
  #response: IncomingMessage | undefined

  constructor(deployment: Deployment, options: ConversationOptions) {
    this.#deployment = deployment
    this.#options = options
  }

  /** Resolves when the head of the last response has come. */
  async send(target: Target, body: Body | undefined): Promise<IncomingMessage> {
    const { signal, follow = false, trace, notice, onRedirect } = this.#options
    const server = inMemoryServer(this.#deployment)
    return exchange(target, body, {
      follow,
      notice,
      ownPort: Number(this.#deployment.address?.port) || undefined,
      jar: this.#options.jar ?? (follow ? await newJar(target) : undefined),
      send: async outgoing => {
        this.#trace = new RequestTrace()
        const start = (): Promise<IncomingMessage> => send(server, { ...outgoing, signal })
        return (this.#response = await (trace ? this.#trace.run(start) : start()))
      },
      onRedirect: async response => {
        response.on('error', () => {}).resume()
        await onRedirect(response, await this.finish())
      },
    })
  }

  /** Hangs up, and tells what the latest request did. */
  async finish(): Promise<Measured> {
    const { trace, verbose, notice } = this.#options
    const ended = performance.now()
    this.#response?.socket?.destroy()
    // Hooks that run once the response is out, and the app's own word that the client has gone.
    for (let turn = 0; turn < 3; turn++) await new Promise(resolve => setImmediate(resolve))
    this.#trace.end(ended)
    if (trace) (await import('../../services/calls/index.ts')).unwatchedClients().forEach(notice)
    return {
      ms: rounded(ended - this.#trace.started),
      report: trace ? reportOf(this.#trace, { verbose, mask: secretMasker() }) : undefined,
    }
  }
}

/** Undoes `Content-Encoding`. Gives nothing if there is none, or it is not one that Node knows. */
export function decompressed(body: Readable, encoding = ''): Readable | undefined {
  if (!encoding) return undefined
  const zlib = process.getBuiltinModule('node:zlib')
  const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants
  const decoders: Record<string, (() => Transform) | undefined> = {
    // The body of a HEAD or a 304 is empty, which is no error.
    gzip: () => zlib.createUnzip({ finishFlush: Z_SYNC_FLUSH }),
    deflate: () => zlib.createUnzip({ finishFlush: Z_SYNC_FLUSH }),
    br: () => zlib.createBrotliDecompress({ finishFlush: BROTLI_OPERATION_FLUSH }),
    zstd: (zlib as { createZstdDecompress?(): Transform }).createZstdDecompress,
  }
  const names = encoding.toLowerCase().replace('x-gzip', 'gzip').split(/ *, */).toReversed()
  if (!names.every(name => Object.hasOwn(decoders, name) && decoders[name])) return undefined
  return names.reduce<Readable>((stream, name) => pipeline(stream, decoders[name]!(), () => {}), body)
}
