import { setImmediate as nextTurn } from 'node:timers/promises'
import { Busboy, type BusboyFileStream, type BusboyInstance } from '@fastify/busboy'
import { messageOf } from '../../base/index.ts'
import { HttpBadRequest } from '../exceptions.ts'
import type { FormEntry } from './form.ts'
import { bodyTooLarge, tooManyKeys, uploadsTooLarge, type RequestLimits } from './limits.ts'
import { Spool, type Incoming } from './spool.ts'

const STEP = 64 * 1024
/** A part's boundary and headers count against no size limit while they are of a usual length. */
const FRAMING_PER_PART = 512

const malformed = (why: string): Error => new HttpBadRequest(`The multipart body is malformed: ${why}.`)

/** Browsers escape these three characters in a name, and no others. */
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent)

/** Reads one multipart body. Each step is stored before the next is parsed, which is what bounds the memory. */
export class MultipartReader {
  readonly #limits: RequestLimits
  readonly #parser: BusboyInstance
  readonly #spool: Spool
  readonly #parts: [string, string | Incoming][] = []
  #failure: Error | undefined
  #finished = false
  #received = 0
  #fieldBytes = 0
  #fileBytes = 0

  constructor(contentType: string, limits: RequestLimits) {
    this.#limits = limits
    this.#spool = new Spool(limits.uploadDir)
    try {
      this.#parser = new Busboy({
        headers: { 'content-type': contentType },
        limits: { fieldSize: Infinity, parts: limits.formKeys },
        isPartAFile: (_name, _type, filename) => filename !== undefined,
      })
    } catch {
      throw malformed('its Content-Type names no usable boundary')
    }
    this.#parser
      .on('field', (name, value) => this.#onField(name, value))
      .on('file', (name, stream, filename, _encoding, type) => this.#onFile(name, stream, filename, type))
      .on('partsLimit', () => this.#fail(tooManyKeys(limits, 'form')))
      .on('error', error => this.#fail(malformed(messageOf(error).toLowerCase())))
      .on('finish', () => (this.#finished = true))
  }

  /** No body within the limits is longer than this. */
  get longest(): number {
    return this.#limits.uploadSize + this.#limits.bodySize + this.#limits.formKeys * FRAMING_PER_PART
  }

  async read(chunks: AsyncIterable<Buffer> | Buffer[]): Promise<FormEntry[]> {
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += STEP) {
        const step = chunk.subarray(start, start + STEP)
        this.#received += step.length
        this.#parser.write(step)
        await this.#settle()
      }
    }
    if (this.#received === 0) return []
    this.#parser.end()
    await this.#settle()
    if (!this.#finished) throw malformed('it ends before its last boundary')
    const entries: FormEntry[] = []
    for (const [name, part] of this.#parts) {
      entries.push([name, typeof part === 'string' ? part : await this.#spool.upload(part)])
    }
    return entries
  }

  dispose(): Promise<void> {
    return this.#spool.remove()
  }

  /** The parser does no I/O, so one turn of the event loop lets it say all that it has to. Nothing here can hang. */
  async #settle(): Promise<void> {
    await nextTurn()
    const allowance = (this.#parts.length + 1) * FRAMING_PER_PART + STEP
    if (this.#received - this.#fileBytes > this.#limits.bodySize + allowance) this.#fail(bodyTooLarge(this.#limits))
    if (this.#failure) throw this.#failure
    await this.#spool.flush()
  }

  #fail(error: Error): void {
    this.#failure ??= error
  }

  #add(name: string | undefined, part: string | Incoming): void {
    this.#parts.push([unescapeName(name ?? ''), part])
  }

  #onField(name: string | undefined, value: string): void {
    this.#fieldBytes += Buffer.byteLength(value)
    if (this.#fieldBytes > this.#limits.bodySize) this.#fail(bodyTooLarge(this.#limits))
    this.#add(name, value)
  }

  #onFile(name: string | undefined, stream: BusboyFileStream, filename: string, type: string): void {
    const file = this.#spool.add(unescapeName(filename), type)
    const position = this.#parts.length
    this.#add(name, file)
    stream.on('error', () => this.#fail(malformed('it ends inside a file')))
    stream.on('data', (chunk: Buffer) => {
      file.size += chunk.length
      this.#fileBytes += chunk.length
      if (this.#fileBytes > this.#limits.uploadSize) this.#fail(uploadsTooLarge(this.#limits))
      else file.chunks.push(chunk)
    })
    stream.on('end', () => {
      file.ended = true
      // This is what a browser sends for a file input that was left empty.
      if (filename === '' && file.size === 0) this.#parts[position]![1] = ''
    })
  }
}
