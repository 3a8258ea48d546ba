// A body as the page shows it: decompressed, masked, and only if it is text.
import { isUtf8 } from 'node:buffer'
import zlib from 'node:zlib'
import type { Sample } from './exchange.ts'
import type { Masking } from './masking.ts'

export type Header = [name: string, value: string]

export interface ShownBody {
  /** In bytes, as it was sent. */
  size: number
  /** Null for a body that is not text. */
  text: string | null
  isCut: boolean
  /** Of a multipart form, as `-F` takes them. */
  fields?: { name: string; value: string; isFile: boolean }[]
}

const CHARACTERS_SHOWN = 32 * 1024

export const headerIn = (headers: Header[], name: string): string =>
  headers.find(([each]) => each.toLowerCase() === name)?.[1] ?? ''

function decompress(bytes: Buffer, encoding: string): Buffer | undefined {
  if (!encoding || encoding === 'identity') return bytes
  const limit = { maxOutputLength: 4 * 1024 * 1024 }
  try {
    if (encoding === 'br')
      return zlib.brotliDecompressSync(bytes, { ...limit, finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH })
    return zlib.unzipSync(bytes, { ...limit, finishFlush: zlib.constants.Z_SYNC_FLUSH })
  } catch {
    return undefined
  }
}

function fieldsOf(text: string, boundary: string, masking: Masking): NonNullable<ShownBody['fields']> {
  return text.split(`--${boundary}`).flatMap(part => {
    const [head = '', value = ''] = part.replace(/\r\n$/, '').split(/\r\n\r\n(.*)/s)
    const [name, file] = ['name', 'filename'].map(key => new RegExp(`; *${key}="?([^"\r;]*)`, 'i').exec(head)?.[1])
    return name === undefined ? [] : { name, value: file ?? masking.field(name, value), isFile: file !== undefined }
  })
}

export function showBody(sample: Sample, headers: Header[], masking: Masking): ShownBody {
  const { size } = sample
  if (size === 0) return { size, text: '', isCut: false }
  const kept = sample.bytes()
  const bytes = decompress(kept, headerIn(headers, 'content-encoding').toLowerCase())
  const isCut = kept.length < size || (bytes?.length ?? 0) > CHARACTERS_SHOWN
  const text = bytes?.toString('utf8', 0, CHARACTERS_SHOWN) ?? ''
  const type = headerIn(headers, 'content-type')
  const boundary = /^multipart\/.*boundary="?([^";]+)/i.exec(type)?.[1]
  if (boundary) {
    const fields = fieldsOf(text, boundary, masking)
    const lines = fields.map(({ name, value, isFile }) => `${name}: ${isFile ? `the file ${value}` : value}`)
    return { size, text: lines.join('\n'), isCut, fields }
  }
  // A cut may fall inside a character.
  const isText = bytes && !bytes.includes(0) && (isCut ? !text.slice(0, -1).includes('\ufffd') : isUtf8(bytes))
  if (!isText) return { size, text: null, isCut }
  const isForm = /x-www-form-urlencoded/i.test(type) && !/^\s*[{[]/.test(text)
  return { size, text: isForm ? masking.form(text) : masking.text(text), isCut }
}
