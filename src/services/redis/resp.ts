// Redis's wire format, in its versions 2 and 3.
import type { Framing } from '../connection.ts'

/** A simple string, such as `OK`. */
export class Status {
  readonly text: string
  constructor(text: string) {
    this.text = text
  }
}

/** A `Buffer` is encoded already. */
export type Reply = null | number | string | Status | Buffer | Reply[] | Map<string, Reply>

const ITEMS_PER_COUNT: Record<string, number | undefined> = { '*': 1, '~': 1, '>': 1, '%': 2, '|': 2 }

/** The index after the value that begins at `start`. Its bulk strings are added to `texts`. */
function endOf(bytes: Buffer, start: number, texts?: string[]): number | undefined {
  const lineEnd = bytes.indexOf('\r\n', start)
  if (lineEnd < 0) return undefined
  const type = String.fromCharCode(bytes[start]!)
  const count = Number(bytes.toString('latin1', start + 1, lineEnd))
  let at: number | undefined = lineEnd + 2
  if ('$=!'.includes(type) && count >= 0) {
    texts?.push(bytes.toString('utf8', at, at + count))
    return at + count + 2
  }
  for (let left = count * (ITEMS_PER_COUNT[type] ?? 0); left > 0 && at !== undefined; left--)
    at = endOf(bytes, at, texts)
  return at
}

export const framing: Framing = bytes => endOf(bytes, 0)

/** A command's name, in upper case, and its arguments. */
export function readCommand(request: Buffer): [name: string, ...args: string[]] {
  const words: string[] = []
  endOf(request, 0, words)
  const [name = '', ...args] = words.length > 0 ? words : request.toString().trim().split(/\s+/)
  return [name.toUpperCase(), ...args]
}

export function encode(reply: Reply, version: number): Buffer {
  const list = (head: string, items: Reply[]): Buffer =>
    Buffer.concat([Buffer.from(`${head}\r\n`), ...items.map(item => encode(item, version))])
  if (Buffer.isBuffer(reply)) return reply
  if (Array.isArray(reply)) return list(`*${reply.length}`, reply)
  if (reply instanceof Map)
    return list(
      version === 3 ? `%${reply.size}` : `*${reply.size * 2}`,
      [...reply].flatMap(pair => pair),
    )
  if (reply instanceof Status) return Buffer.from(`+${reply.text}\r\n`)
  if (reply === null) return Buffer.from(version === 3 ? '_\r\n' : '$-1\r\n')
  return Buffer.from(typeof reply === 'number' ? `:${reply}\r\n` : `$${Buffer.byteLength(reply)}\r\n${reply}\r\n`)
}

/** What a server sends unasked, such as the confirmation of a subscription. */
export function push(items: Reply[], version: number): Buffer {
  const bytes = encode(items, version)
  return version === 3 ? bytes.fill('>', 0, 1) : bytes
}
