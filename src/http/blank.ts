import type { IncomingHttpHeaders } from 'node:http'
import type { Readable } from 'node:stream'
import { UserError } from '../base/index.ts'
import { MOUNT, type RequestMarks } from '../base/keys.ts'
import type { Chunk } from './chunks.ts'
import { HeaderMap, type HeaderSource } from './header-map.ts'
import { encodeUrl } from './encode.ts'

export interface BlankRequestInit {
  /** The app's own address, with the path that it is mounted at. `http://localhost` unless given. */
  baseUrl?: string | undefined
  method?: string | undefined
  headers?: HeaderSource | undefined
  body?: Chunk | URLSearchParams | AsyncIterable<Chunk> | null | undefined
}

/** What a request is read from: Node's request, or a stand-in. */
export interface Message extends RequestMarks {
  method?: string | undefined
  url?: string | undefined
  headers: IncomingHttpHeaders
  body?: unknown
}

const ABSOLUTE = /^(https?:\/\/[^/?#]*)(.*)$/is

/** Splits `http://host/path` in two; the first is undefined for a path alone. */
export function splitOrigin(url: string): [origin: string | undefined, path: string] {
  const [, origin, path = url] = ABSOLUTE.exec(url) ?? []
  return [origin, path.startsWith('/') ? path : `/${path}`]
}

export function blankMessage(url: string, { baseUrl, method = 'GET', headers, body }: BlankRequestInit = {}): Message {
  const [origin, path] = splitOrigin(url.replace(/#.*/s, ''))
  const address = baseUrl ?? origin ?? 'http://localhost'
  if (!ABSOLUTE.test(address) || !URL.canParse(address)) {
    throw new UserError(`"${address}" is no base URL.`, { remedy: 'Write one such as https://example.com/app.' })
  }
  const base = new URL(address)
  const fields = new HeaderMap(headers).fields
  fields.host ??= base.host
  if (body instanceof URLSearchParams) fields['content-type'] ??= 'application/x-www-form-urlencoded'
  const content = body instanceof URLSearchParams ? String(body) : body
  if (typeof content === 'string' || content instanceof Uint8Array)
    fields['content-length'] = `${Buffer.byteLength(content)}`
  const mount = { scheme: base.protocol.slice(0, -1), scriptName: base.pathname.replace(/\/+$/, '') }
  return { method: method.toUpperCase(), url: encodeUrl(path), headers: fields, body: content, [MOUNT]: mount }
}

export function readableOf({ body }: Message): Readable {
  const isWhole = typeof body === 'string' || body instanceof Uint8Array
  const chunks = isWhole ? [body] : ((body ?? []) as AsyncIterable<Chunk>)
  return process.getBuiltinModule('node:stream').Readable.from(chunks, { objectMode: false })
}
