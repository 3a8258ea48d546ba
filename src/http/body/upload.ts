import { File, type Blob } from 'node:buffer'
import { createReadStream, createWriteStream } from 'node:fs'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'

/** A file from a multipart form. One that was spooled to disk can be read until its request has finished. */
export class Upload extends File {
  /** Where the content waits on disk, or `null` for a small file that is held in memory. */
  readonly path: string | null
  readonly #size: number

  /** @internal */
  constructor(content: (Blob | Buffer)[], facts: { name: string; type: string; size: number; path: string | null }) {
    super(content, facts.name, { type: facts.type })
    this.path = facts.path
    this.#size = facts.size
  }

  /** The same as `name`: what the client called the file, without any folder. */
  get filename(): string {
    return this.name
  }

  /** @internal Node 20 counts the size of a file-backed Blob in 32 bits. */
  // @ts-expect-error -- Blob declares as a field what is a getter
  override get size(): number {
    return this.#size
  }

  /** A file-backed Blob's own stream reads ahead without bound, which would bring the whole file into memory. */
  override stream(): ReturnType<Blob['stream']> {
    if (this.path === null) return super.stream()
    return Readable.toWeb(createReadStream(this.path), { strategy: { highWaterMark: 4 } })
  }

  /** Copies the content to a file of your own, which outlives the request. */
  async saveTo(path: string): Promise<void> {
    await pipeline(this.path === null ? super.stream() : createReadStream(this.path), createWriteStream(path))
  }

  toJSON(): { name: string; type: string; size: number } {
    return { name: this.name, type: this.type, size: this.size }
  }
}
