import { closeSync, fstatSync, mkdirSync, openSync, statSync, truncateSync, writeSync, type Stats } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import type { LogHandler } from '../state.ts'

export interface FileOptions {
  /** Absolute. */
  path: string
  /** Empties the file first. */
  truncate: boolean
  /** Opens the file at the first line. */
  delay: boolean
}

/**
 * A file that several processes may append to. Each line is one synchronous write in append mode, so the system keeps
 * lines whole, and none waits in memory where a crash would lose it.
 */
export class LogFile {
  readonly path: string
  /** The file as it was when it was opened. */
  opened: Stats | undefined
  #descriptor: number | undefined
  #isTorn = false

  constructor({ path, truncate, delay }: FileOptions) {
    this.path = path
    if (truncate && !isClusterWorker() && statSync(path, { throwIfNoEntry: false })?.isFile()) truncateSync(path)
    if (!delay) this.#open()
  }

  #open(): number {
    this.close()
    mkdirSync(dirname(this.path), { recursive: true })
    this.#descriptor = openSync(this.path, 'a')
    this.opened = fstatSync(this.#descriptor)
    return this.#descriptor
  }

  /** Moves on to the file that now has the name, if this one was renamed or removed. */
  follow(): Stats {
    const named = statSync(this.path, { throwIfNoEntry: false })
    if (named && named.ino === this.opened?.ino && named.dev === this.opened.dev) return named
    this.#open()
    return this.opened!
  }

  append(text: string): void {
    const descriptor = this.#descriptor ?? this.#open()
    // A disk that filled up in the middle of a line must not spoil the next one too.
    const bytes = Buffer.from(`${this.#isTorn ? '\n' : ''}${text}\n`)
    for (let written = 0; written < bytes.length; this.#isTorn = written < bytes.length) {
      written += writeSync(descriptor, bytes, written)
    }
  }

  close(): void {
    const descriptor = this.#descriptor
    this.#descriptor = this.opened = undefined
    if (descriptor !== undefined) closeSync(descriptor)
  }
}

/** A worker never empties a file: its siblings are writing to it. */
function isClusterWorker(): boolean {
  return createRequire(import.meta.url)('node:cluster').isWorker
}

/** `watched` follows the name when another program, such as logrotate, moves the file away. */
export function fileHandler(options: FileOptions, watched: boolean): LogHandler {
  const file = new LogFile(options)
  return {
    emit(_record, text) {
      if (watched) file.follow()
      file.append(text)
    },
    close: () => file.close(),
  }
}
