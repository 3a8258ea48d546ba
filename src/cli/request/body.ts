import { createReadStream, fstatSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { Readable } from 'node:stream'
import { UserError } from '../../base/index.ts'
import { isFile } from '../../base/files/files.ts'
import type { Target } from '../request-flags.ts'

export interface Body {
  content: Uint8Array | Readable
  /** To send unless the user gave their own. */
  headers: Target['headers']
}

/** Up to this size a body is read whole, so that it has a length and a type and can follow a redirect. */
const BUFFERED = 16 * 1024 * 1024
const FORM = 'application/x-www-form-urlencoded'

export const BODY_METHODS = ['POST', 'PUT', 'PATCH']

export const isEmpty = (body: Body | undefined): boolean =>
  !body || (body.content instanceof Uint8Array && body.content.length === 0)

/** `--data`; else, for a method that has a body, stdin when that is no terminal. */
export async function readBody(method: string, data: string[] | undefined): Promise<Body | undefined> {
  if (data === undefined) return BODY_METHODS.includes(method) && !process.stdin.isTTY ? fromStdin() : undefined
  const path = data.length === 1 && data[0]!.startsWith('@') ? data[0]!.slice(1) : undefined
  if (path === undefined) return whole(Buffer.from(data.join('&')), FORM)
  if (path === '-') return fromStdin()
  if (!isFile(path))
    throw new UserError('There is no such file.', {
      place: { file: path },
      remedy: '--data @FILE sends a file. Pipe in a body that begins with @.',
    })
  return fromStream(createReadStream(resolve(path)), statSync(path).size, FORM)
}

function fromStdin(): Promise<Body> {
  const stats = fstatSync(0)
  return fromStream(process.stdin, stats.isFile() ? stats.size : undefined)
}

async function fromStream(stream: Readable, size: number | undefined, fallbackType?: string): Promise<Body> {
  const chunks: Buffer[] = []
  const reader = stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>
  for (let length = 0; length <= BUFFERED; length += chunks.at(-1)!.length) {
    const { done, value } = await reader.next()
    if (done) return whole(Buffer.concat(chunks), fallbackType)
    chunks.push(value)
  }
  const content = Readable.from(
    (async function* () {
      yield* chunks.splice(0)
      yield* reader
    })(),
  )
  return {
    content,
    headers: [size === undefined ? ['Transfer-Encoding', 'chunked'] : ['Content-Length', String(size)]],
  }
}

function whole(content: Buffer, fallbackType?: string): Body {
  const type = typeOf(content.toString()) ?? fallbackType
  return {
    content,
    headers: [
      ['Content-Length', String(content.length)],
      ...(type ? [['Content-Type', type] as [string, string]] : []),
    ],
  }
}

function typeOf(text: string): string | undefined {
  if (/^[\w.%[\]-]+=[^\n\0]*\n?$/.test(text)) return FORM
  try {
    return typeof JSON.parse(text) === 'object' ? 'application/json' : undefined
  } catch {
    return undefined
  }
}
