import { openAsBlob, rmSync } from 'node:fs'
import { mkdir, mkdtemp, open, rm, type FileHandle } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { Upload } from './upload.ts'

/** What all the files of one request may hold in memory before the rest goes to disk. */
const MEMORY_BUDGET = 2 ** 20

/** Fewer and larger writes are much quicker. */
const CHUNKS_PER_WRITE = 8

/** Those of requests still under way, which the end of the process would leave behind. */
const folders = new Set<string>()
process.once('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true })
})

/** A file that is being received. */
export interface Incoming {
  name: string
  type: string
  size: number
  /** Received and not on disk. */
  chunks: Buffer[]
  ended: boolean
  path: string | null
}

async function writeAll(handle: FileHandle, chunks: Buffer[]): Promise<void> {
  const { bytesWritten } = await handle.writev(chunks)
  const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0)
  // A disk that fills up takes a part without complaint; writing the rest brings out the error.
  if (bytesWritten < size) await handle.writeFile(Buffer.concat(chunks).subarray(bytesWritten))
}

/** Keeps the files of one request: in memory while they are small, otherwise in a private folder. */
export class Spool {
  readonly #parent: string
  readonly #waiting: Incoming[] = []
  #budget = MEMORY_BUDGET
  #folder: string | undefined
  #handle: FileHandle | undefined
  #written = 0

  constructor(parent: string | undefined) {
    this.#parent = resolve(parent ?? tmpdir())
  }

  add(name: string, type: string): Incoming {
    const file: Incoming = { name, type, size: 0, chunks: [], ended: false, path: null }
    this.#waiting.push(file)
    return file
  }

  /** Stores what has arrived, one file after another, so that a request holds at most one descriptor. */
  async flush(): Promise<void> {
    for (let file = this.#waiting[0]; file; file = this.#waiting[0]) {
      if (file.path === null && file.size > this.#budget) await this.#open(file)
      while (this.#handle && file.chunks.length >= (file.ended ? 1 : CHUNKS_PER_WRITE)) {
        await writeAll(this.#handle, file.chunks.splice(0))
      }
      if (!file.ended) return
      if (file.path === null) this.#budget -= file.size
      await this.#close()
      this.#waiting.shift()
    }
  }

  async upload(file: Incoming): Promise<Upload> {
    return new Upload(file.path === null ? file.chunks : [await openAsBlob(file.path)], file)
  }

  async remove(): Promise<void> {
    await this.#close().catch(() => {})
    if (!this.#folder) return
    await rm(this.#folder, { recursive: true, force: true, maxRetries: 3 })
    folders.delete(this.#folder)
  }

  async #open(file: Incoming): Promise<void> {
    if (!this.#folder) {
      await mkdir(this.#parent, { recursive: true })
      this.#folder = await mkdtemp(join(this.#parent, 'pyramidion-upload-'))
      folders.add(this.#folder)
    }
    file.path = join(this.#folder, String(++this.#written))
    this.#handle = await open(file.path, 'wx', 0o600)
  }

  async #close(): Promise<void> {
    const handle = this.#handle
    this.#handle = undefined
    await handle?.close()
  }
}
