// One request while it is recorded. This runs for every request, so it only keeps things, and makes nothing of them.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { tapExchange, type Taps } from '../process/http-taps.ts'
import { RequestTrace } from '../trace/trace.ts'

const BYTES_KEPT = 32 * 1024

/** The beginning of a stream. */
export class Sample {
  /** Of the whole stream, in bytes. */
  size = 0
  readonly #chunks: (string | Buffer)[] = []

  add(chunk: unknown, encoding?: unknown): void {
    if (typeof chunk === 'string' && typeof encoding === 'string' && !/^utf-?8$/i.test(encoding))
      chunk = Buffer.isEncoding(encoding) ? Buffer.from(chunk, encoding) : undefined
    const room = BYTES_KEPT - this.size
    if (typeof chunk === 'string' && chunk.length <= room) this.#chunks.push(chunk)
    else if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return
    // A copy, since a slice would keep all of it alive, and the app may use its buffer again.
    else if (room > 0)
      this.#chunks.push(Buffer.from(typeof chunk === 'string' ? chunk.slice(0, room) : chunk.subarray(0, room)))
    this.size += Buffer.byteLength(chunk as string | Uint8Array)
  }

  bytes(): Buffer {
    return Buffer.concat(this.#chunks.map(chunk => Buffer.from(chunk))).subarray(0, BYTES_KEPT)
  }
}

export class Exchange extends RequestTrace implements Taps {
  readonly number: number
  readonly time = Date.now()
  readonly method: string
  /** As it came. Routers rewrite `req.url`. */
  readonly url: string
  readonly rawHeaders: string[]
  readonly isSecure: boolean
  readonly requestBody = new Sample()
  readonly responseBody = new Sample()
  readonly log = new Sample()
  readonly res: ServerResponse
  /** What it threw where nothing caught it. */
  crash: unknown

  constructor(number: number, req: IncomingMessage, res: ServerResponse) {
    super()
    this.number = number
    this.method = req.method!
    this.url = req.url!
    this.rawHeaders = req.rawHeaders
    this.isSecure = 'encrypted' in req.socket
    this.res = res
    tapExchange(req, res, this)
  }

  received(chunk: unknown): void {
    this.requestBody.add(chunk)
  }

  sent(chunk: unknown, encoding: unknown): void {
    this.responseBody.add(chunk, encoding)
  }
}
