// A request's body, from the flags that curl has for it, or from stdin.
import { createReadStream, fstatSync, readFileSync, statSync } from 'node:fs'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { UserError } from '../../base/index.ts'
import { isFile } from '../../base/files/files.ts'
import { FORM, wholeBody, type Body } from '../../http/client/body.ts'

/** Up to this size a body is read whole, so that it has a length and a type and can follow a redirect. */
const BUFFERED = 16 * 1024 * 1024

export const BODY_METHODS = ['POST', 'PUT', 'PATCH']
export const DATA_FLAGS = ['data', 'data-raw', 'data-binary', 'data-urlencode']
export const FORM_FLAGS = ['form', 'form-string']

/** One use of a flag that adds to the body. */
export type Piece = [flag: string, value: string]

export const isEmpty = (body: Body | undefined): boolean =>
  !body || (body.content instanceof Uint8Array && body.content.length === 0)

export const mayReadStdin = (pieces: Piece[]): boolean =>
  pieces.length === 0 || pieces.some(([, value]) => /[@<]-(?:;|$)/.test(value))

/** Without pieces, a method that has a body gets stdin, unless that is a terminal. */
export async function readBody(method: string, pieces: Piece[]): Promise<Body | undefined> {
  const [first] = pieces
  if (!first) return BODY_METHODS.includes(method) && !process.stdin.isTTY ? fromStdin() : undefined
  const fields = pieces.filter(([flag]) => FORM_FLAGS.includes(flag))
  if (fields.length === pieces.length) return (await import('./multipart.ts')).multipartBody(fields)
  if (fields.length > 0)
    throw new UserError('-F and --data were both given, and a request has one body.', {
      remedy: 'Send each field with -F NAME=VALUE.',
    })
  const [flag, value] = first
  if (pieces.length > 1 || !value.startsWith('@') || flag === 'data-raw' || flag === 'data-urlencode')
    return wholeBody(await joinData(pieces), FORM)
  const path = value.slice(1)
  if (path === '-') return fromStdin(flag === 'data-binary' ? FORM : undefined)
  checkFile(path)
  return fromStream(createReadStream(path), statSync(path).size, FORM)
}

export async function joinData(pieces: Piece[]): Promise<Buffer> {
  const parts: Buffer[] = []
  for (const piece of pieces) {
    const bytes = await bytesOf(piece)
    if (parts.some(part => part.length > 0)) parts.push(Buffer.from('&'))
    parts.push(bytes)
  }
  return Buffer.concat(parts)
}

async function bytesOf([flag, value]: Piece): Promise<Buffer> {
  if (flag === 'data-urlencode') {
    const [, name = '', mark, content = value] =
      /^([^=]*)(=)(.*)$/s.exec(value) ?? /^([^@]*)(@)(.*)$/s.exec(value) ?? []
    const encoded = urlEncode(mark === '@' ? await readInput(content) : Buffer.from(content))
    return Buffer.from(name ? `${name}=${encoded}` : encoded)
  }
  if (flag === 'data-raw' || !value.startsWith('@')) return Buffer.from(value)
  const bytes = await readInput(value.slice(1))
  // As one field among others, a file goes without its line breaks.
  return flag === 'data' ? Buffer.from(bytes.filter(byte => byte !== 10 && byte !== 13)) : bytes
}

function urlEncode(bytes: Buffer): string {
  const escape = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`
  return bytes.toString('latin1').replace(/[^\w.~-]/g, byte => (byte === ' ' ? '+' : escape(byte)))
}

function checkFile(path: string): void {
  if (isFile(path)) return
  throw new UserError('There is no such file.', {
    place: { file: path },
    remedy: '@FILE sends a file. For text that begins with @, use --data-raw or --form-string.',
  })
}

/** A file, or stdin for `-`. */
export async function readInput(path: string): Promise<Buffer> {
  if (path === '-') return buffer(process.stdin)
  checkFile(path)
  return readFileSync(path)
}

function fromStdin(fallbackType?: string): Promise<Body> {
  const stats = fstatSync(0)
  return fromStream(process.stdin, stats.isFile() ? stats.size : undefined, fallbackType)
}

async function fromStream(stream: Readable, size: number | undefined, fallbackType?: string): Promise<Body> {
  const chunks: Buffer[] = []
  const reader = stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>
  for (let length = 0; length <= BUFFERED; length += chunks.at(-1)!.length) {
    const { done, value } = await reader.next()
    if (done) return wholeBody(Buffer.concat(chunks), fallbackType)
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
