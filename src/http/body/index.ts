import type { IncomingHttpHeaders } from 'node:http'
import type { Readable } from 'node:stream'
import { HttpBadRequest } from '../exceptions.ts'
import { charsetFromMark, decoderFor, parseContentType, type ContentType } from './charset.ts'
import { Form, type FormEntry } from './form.ts'
import { bytesOfParsed, chunksOf, discardRest, pairsOfParsed } from './incoming.ts'
import { parseJson } from './json.ts'
import { bodyTooLarge, limitsOf, uploadsTooLarge, type RequestLimits } from './limits.ts'
import type { MultipartReader } from './multipart.ts'

export type { Form } from './form.ts'
export type { RequestLimits } from './limits.ts'
export type { Upload } from './upload.ts'

export interface BodySource {
  stream: Readable
  headers: IncomingHttpHeaders
  settings: Readonly<Record<string, unknown>>
  /** `req.body`, where a filter has read the stream already. */
  parsed?: unknown
}

/** One request's body: read from the connection once, and asked for in any form, any number of times. */
export class RequestBody {
  readonly #source: BodySource
  readonly #limits: RequestLimits
  readonly #contentType: ContentType
  readonly #takenByFilter: boolean
  /** What has been read so far; `null` once that is more than memory may hold. */
  #kept: Buffer[] | null = []
  #keptSize = 0
  #streamed = false
  #disposed = false
  #lastRead: Promise<unknown> = Promise.resolve()
  #bytes: Promise<Buffer> | undefined
  #decompressed: Promise<Buffer> | undefined
  #form: Promise<Form> | undefined
  #multipart: MultipartReader | undefined

  constructor(source: BodySource) {
    this.#source = source
    this.#limits = limitsOf(source.settings)
    this.#contentType = parseContentType(source.headers['content-type'])
    this.#takenByFilter = source.stream.readableEnded
  }

  bytes(): Promise<Buffer> {
    return (this.#bytes ??= this.#inTurn(() => this.#readAll()))
  }

  /** The bytes with their `Content-Encoding` undone. `bytes()` gives them as sent, which is what a signature covers. */
  content(): Promise<Buffer> {
    const coding = this.#coding
    if (!coding) return this.bytes()
    return (this.#decompressed ??= import('./compression.ts').then(({ decompress }) =>
      decompress(coding, () => this.bytes(), this.#limits),
    ))
  }

  async text(): Promise<string> {
    if (this.#takenByFilter && !(this.#source.parsed instanceof Uint8Array)) return (await this.bytes()).toString()
    const bytes = await this.content()
    return decoderFor(charsetFromMark(bytes) ?? this.#contentType.charset)(bytes)
  }

  async json(): Promise<unknown> {
    return parseJson(await this.text(), this.#limits)
  }

  /** Empty when the body is no form. */
  form(): Promise<Form> {
    return (this.#form ??= this.#readForm().then(entries => new Form(entries)))
  }

  async params(query: Iterable<FormEntry>): Promise<Form> {
    return new Form([...query, ...(await this.form())])
  }

  /** The body as it arrives, with no limit on its size, since none of it is kept. */
  async *stream(): AsyncGenerator<Buffer> {
    if (this.#bytes || this.#form || this.#takenByFilter) {
      yield await this.bytes()
      return
    }
    this.#refuseUnavailable()
    this.#streamed = true
    yield* chunksOf(this.#source.stream)
  }

  /** Removes the spooled files. Never rejects. */
  async dispose(): Promise<void> {
    this.#disposed = true
    const idle = this.#lastRead.then(() => discardRest(this.#source.stream))
    // A read that nobody awaited may be waiting on the client, which must not hold up the end of the request.
    const removed = idle.then(() => this.#multipart?.dispose()).catch(() => {})
    await Promise.race([removed, this.#multipart?.dispose().catch(() => {})])
  }

  #inTurn<T>(read: () => Promise<T>): Promise<T> {
    const result = this.#lastRead.then(read)
    this.#lastRead = result.catch(() => {})
    return result
  }

  get #declaredSize(): number {
    return Number(this.#source.headers['content-length'] ?? 0)
  }

  /** The body from its start: what was kept, then the rest from the connection. */
  async *#chunks(): AsyncGenerator<Buffer> {
    this.#refuseUnavailable()
    if (!this.#kept) throw bodyTooLarge(this.#limits)
    yield* this.#kept.slice()
    for await (const chunk of chunksOf(this.#source.stream)) {
      this.#keptSize += chunk.length
      this.#kept?.push(chunk)
      yield chunk
      if (this.#keptSize > this.#limits.bodySize) this.#kept = null
      if (this.#disposed && this.#multipart) throw new HttpBadRequest('The request finished before its body was read.')
    }
  }

  async #readAll(): Promise<Buffer> {
    if (this.#takenByFilter) return bytesOfParsed(this.#source.parsed, this.#contentType.type)
    if (this.#declaredSize > this.#limits.bodySize) throw bodyTooLarge(this.#limits)
    for await (const _ of this.#chunks()) {
      if (this.#keptSize > this.#limits.bodySize) throw bodyTooLarge(this.#limits)
    }
    const bytes = Buffer.concat(this.#kept!)
    this.#kept = [bytes]
    return bytes
  }

  async #readForm(): Promise<FormEntry[]> {
    const { type, charset } = this.#contentType
    if (type !== 'multipart/form-data' && type !== 'application/x-www-form-urlencoded') return []
    const isRaw = !this.#takenByFilter || this.#source.parsed instanceof Uint8Array
    if (!isRaw && typeof this.#source.parsed !== 'string') return pairsOfParsed(this.#source.parsed)
    if (type === 'multipart/form-data') {
      const whole = this.#coding ? await this.content() : undefined
      return this.#inTurn(() => this.#readMultipart(whole))
    }
    const [bytes, { parseUrlencoded }] = await Promise.all([this.content(), import('./urlencoded.ts')])
    return parseUrlencoded(bytes, isRaw ? charset : undefined, this.#limits)
  }

  async #readMultipart(whole: Buffer | undefined): Promise<FormEntry[]> {
    const { MultipartReader } = await import('./multipart.ts')
    const reader = (this.#multipart = new MultipartReader(this.#source.headers['content-type']!, this.#limits))
    if (this.#declaredSize > reader.longest) throw uploadsTooLarge(this.#limits)
    try {
      return await reader.read(whole || this.#takenByFilter ? [whole ?? (await this.#readAll())] : this.#chunks())
    } catch (error) {
      await reader.dispose()
      throw error
    }
  }

  get #coding(): string | undefined {
    const coding = this.#source.headers['content-encoding']?.trim().toLowerCase()
    return coding === 'identity' || this.#takenByFilter ? undefined : coding
  }

  #refuseUnavailable(): void {
    if (this.#streamed)
      throw new TypeError('The request body was already read through request.stream(), which keeps nothing.')
  }
}
