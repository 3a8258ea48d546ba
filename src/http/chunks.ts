// A response body that comes in pieces: Node's streams, the web's, and any iterable.

export type Chunk = string | Uint8Array
export type Stream = AsyncIterable<Chunk> | Iterable<Chunk>

const FOR_JSON = 'For JSON, use HttpResponse.json(value) or a renderer.'
const ignore = (): void => {}

export function streamOf(body: unknown): Stream {
  const object = Object(body)
  if (Symbol.asyncIterator in object || Symbol.iterator in object) return object
  if (body instanceof Blob) return body.stream()
  throw new TypeError(`A response body is text, bytes or a stream. ${FOR_JSON}`)
}

/** Releases a stream that nobody is going to read. */
export function discard(body: unknown): void {
  if (typeof body !== 'object' || body === null) return
  const stream = body as Partial<NodeJS.EventEmitter & ReadableStream & AsyncIterator<unknown> & { destroy(): void }>
  if (stream.destroy) {
    stream.on?.('error', ignore)
    stream.destroy()
  } else Promise.resolve(stream.cancel ? stream.cancel() : stream.return?.()).catch(ignore)
}

interface Source {
  next(): IteratorResult<unknown> | Promise<{ done?: boolean | undefined; value?: unknown }>
  stop(): void
}

function sourceOf(stream: Stream): Source {
  if ('getReader' in stream) {
    const reader = (stream as ReadableStream).getReader()
    return { next: () => reader.read(), stop: () => void reader.cancel().catch(ignore) }
  }
  const iterator = Symbol.asyncIterator in stream ? stream[Symbol.asyncIterator]() : stream[Symbol.iterator]()
  return { next: () => iterator.next(), stop: () => discard('destroy' in stream ? stream : iterator) }
}

/**
 * Reads a stream, and holds it to its `Content-Length`: a client would wait for missing bytes, and take extra ones for
 * the start of the next response.
 */
export class ChunkReader {
  readonly #source: Source
  readonly #declared: number | undefined
  #length = 0

  constructor(stream: Stream, contentLength?: unknown) {
    this.#source = sourceOf(stream)
    this.#declared = contentLength === undefined ? undefined : Number(contentLength)
  }

  /** `undefined` at the end. */
  async next(): Promise<Chunk | undefined> {
    const { done, value } = await this.#source.next()
    if (!done && typeof value !== 'string' && !(value instanceof Uint8Array))
      this.#refuse(`The chunks of a response body are text or bytes, not of the type ${typeof value}. ${FOR_JSON}`)
    const chunk = done ? undefined : (value as Chunk)
    if (this.#declared === undefined) return chunk
    this.#length += Buffer.byteLength(chunk ?? '')
    if (done ? this.#length !== this.#declared : this.#length > this.#declared)
      this.#refuse(`The response body is ${done ? 'shorter' : 'longer'} than its Content-Length of ${this.#declared}.`)
    return chunk
  }

  /** Releases the source, also while a read is waiting. */
  stop(): void {
    this.#source.stop()
  }

  #refuse(problem: string): never {
    this.stop()
    throw new TypeError(problem)
  }
}
