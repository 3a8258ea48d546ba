import type { Readable } from 'node:stream'
import { HttpBadRequest } from '../exceptions.ts'

/** How long a client may go on sending a body that nobody reads. */
const LINGER_MS = 5000

/** The chunks of a body. Stopping early leaves the connection open, so that a refusal can still be sent on it. */
export async function* chunksOf(stream: Readable): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
      yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk)
    }
  } catch (cause) {
    throw new HttpBadRequest('The request body was cut off.', { cause })
  }
}

/** Many clients read no answer until they have sent everything, and closing on them at once would lose ours. */
export function discardRest(stream: Readable): void {
  if (stream.readableEnded || stream.destroyed) return
  if (!('socket' in stream)) return void stream.destroy()
  const timer = setTimeout(() => stream.destroy(), LINGER_MS).unref()
  stream.on('error', () => {}).once('close', () => clearTimeout(timer))
  stream.once('end', () => clearTimeout(timer)).resume()
}

/** What an earlier filter made of the body, as bytes again. */
export function bytesOfParsed(parsed: unknown, type: string): Buffer {
  if (parsed === undefined) return Buffer.alloc(0)
  if (typeof parsed === 'string') return Buffer.from(parsed)
  if (parsed instanceof Uint8Array) return Buffer.from(parsed)
  if (type !== 'application/x-www-form-urlencoded') return Buffer.from(JSON.stringify(parsed))
  return Buffer.from(new URLSearchParams(pairsOfParsed(parsed)).toString())
}

/** The fields of a parsed form. Nested values get back the bracketed names that they were sent under. */
export function pairsOfParsed(parsed: unknown, name?: string): [string, string][] {
  if (Array.isArray(parsed)) return parsed.flatMap(item => pairsOfParsed(item, name))
  if (typeof parsed !== 'object' || parsed === null) return name === undefined ? [] : [[name, String(parsed)]]
  return Object.entries(parsed).flatMap(([key, value]) => pairsOfParsed(value, name ? `${name}[${key}]` : key))
}
