import type { HeaderFields } from './header-map.ts'
import { PLAIN_TEXT, chunksOf, withCharset, type Chunk, type HttpResponse, type ResponseBody } from './response.ts'

export type Stream = AsyncIterable<Chunk> | Iterable<Chunk>

/** A response as it is sent. */
export interface Wire {
  status: number
  headers: HeaderFields
  body: Chunk | Stream | undefined
}

const LATIN_1 = /;\s*charset="?(?:iso-8859-1|latin-?1)/i

export const isStream = (body: Wire['body']): body is Stream =>
  typeof body === 'object' && !(body instanceof Uint8Array)

/** Settles the type and length, and drops a body that may not be sent. */
export function toWire(response: HttpResponse, method: string): Wire {
  const { status, headerMap, impliedType } = response
  if (!(status >= 200 && status <= 999)) throw new RangeError(`${String(status)} is no status for a response.`)
  const headers: HeaderFields = headerMap ? { ...headerMap.fields } : { 'content-type': impliedType }
  if (status === 204 || status === 205 || status === 304) {
    discard(response.body)
    delete headers['content-type']
    if (status === 205) headers['content-length'] = '0'
    else delete headers['content-length']
    return { status, headers, body: undefined }
  }

  let body = contentOf(response.body)
  const type = headers['content-type'] as string | undefined
  if (type === undefined) {
    if (body === undefined) delete headers['content-type']
    else headers['content-type'] = defaultType(response.body)
  } else if (type !== impliedType) {
    // Bytes in another type than text/* may say their encoding themselves, as XML does.
    if (typeof body === 'string' || type.startsWith('text/')) headers['content-type'] = withCharset(type)
    if (typeof body === 'string' && LATIN_1.test(type)) body = Buffer.from(body.replace(/[^\0-\xff]/gu, '?'), 'latin1')
  }

  if (isStream(body)) {
    if (method === 'HEAD') discard(response.body)
  } else if (body !== undefined || method !== 'HEAD') {
    if (headerMap) delete headers['transfer-encoding']
    headers['content-length'] = `${body === undefined ? 0 : Buffer.byteLength(body)}`
  }
  return { status, headers, body: method === 'HEAD' ? undefined : body }
}

function contentOf(body: ResponseBody | undefined): Wire['body'] {
  if (typeof body === 'string' || body instanceof Uint8Array) return body
  if (body === null || body === undefined) return undefined
  return body instanceof ArrayBuffer ? new Uint8Array(body) : chunksOf(Object(body))
}

function defaultType(body: ResponseBody): string {
  if (typeof body === 'string') return PLAIN_TEXT
  return (body instanceof Blob && body.type) || 'application/octet-stream'
}

const ignore = (): void => {}

/** Releases a stream that nobody is going to read. */
export function discard(body: unknown): void {
  if (typeof body !== 'object' || body === null) return
  const stream = body as Partial<NodeJS.EventEmitter & ReadableStream & AsyncIterator<unknown> & { destroy(): void }>
  if (stream.destroy) {
    stream.on?.('error', ignore)
    stream.destroy()
  } else Promise.resolve(stream.cancel ? stream.cancel() : stream.return?.()).catch(ignore)
}

export interface ChunkReader {
  next(): Promise<IteratorResult<Chunk, unknown>>
  /** Releases the source, also while a read is waiting. */
  stop(): void
}

export function readChunks(stream: Stream): ChunkReader {
  if ('getReader' in stream) {
    const reader = (stream as ReadableStream<Chunk>).getReader()
    return { next: () => reader.read() as never, stop: () => void reader.cancel().catch(ignore) }
  }
  const iterator = Symbol.asyncIterator in stream ? stream[Symbol.asyncIterator]() : stream[Symbol.iterator]()
  return { next: async () => iterator.next(), stop: () => discard('destroy' in stream ? stream : iterator) }
}
