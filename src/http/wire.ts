import { discard, streamOf, type Chunk, type Stream } from './chunks.ts'
import type { HeaderFields } from './header-map.ts'
import { PLAIN_TEXT, withCharset, type HttpResponse, type ResponseBody } from './response.ts'

/** A response as it is sent. */
export interface Wire {
  status: number
  headers: HeaderFields
  body: Chunk | Stream | undefined
}

const LATIN_1 = /;\s*charset="?(?:iso-8859-1|latin-?1)\b/i
const OTHER_CHARSET = /(;\s*charset=)(?!"?utf-?8\b)[^;]*/i

export const isStream = (body: Wire['body']): body is Stream =>
  typeof body === 'object' && !(body instanceof Uint8Array)

/** Settles the type and length, and drops a body that may not be sent. */
export function toWire(response: HttpResponse, method: string): Wire {
  const { status, headerMap, impliedType } = response
  if (!(status >= 200 && status <= 999)) throw new RangeError(`${String(status)} is no status for a response.`)
  const headers: HeaderFields = headerMap ? { ...headerMap.fields } : { 'content-type': impliedType }
  if (status === 204 || status === 205 || status === 304) {
    discard(response.body)
    delete headers['content-type']
    if (status === 205) headers['content-length'] = '0'
    else delete headers['content-length']
    return { status, headers, body: undefined }
  }

  let body = contentOf(response.body)
  const type = headers['content-type'] as string | undefined
  if (type === undefined) {
    if (body === undefined) delete headers['content-type']
    else headers['content-type'] = defaultType(response.body)
  } else if (type !== impliedType) {
    // Bytes in another type than text/* may say their encoding themselves, as XML does.
    if (typeof body !== 'string') headers['content-type'] = type.startsWith('text/') ? withCharset(type) : type
    else if (LATIN_1.test(type)) body = Buffer.from(body.replace(/[^\0-\xff]/gu, '?'), 'latin1')
    else headers['content-type'] = withCharset(type).replace(OTHER_CHARSET, '$1utf-8')
  }

  if (isStream(body)) {
    if (method === 'HEAD') discard(response.body)
  } else if (body !== undefined || method !== 'HEAD') {
    if (headerMap) delete headers['transfer-encoding']
    headers['content-length'] = `${body === undefined ? 0 : Buffer.byteLength(body)}`
  }
  return { status, headers, body: method === 'HEAD' ? undefined : body }
}

function contentOf(body: ResponseBody | undefined): Wire['body'] {
  if (typeof body === 'string' || body instanceof Uint8Array) return body
  if (body === null || body === undefined) return undefined
  return body instanceof ArrayBuffer ? new Uint8Array(body) : streamOf(body)
}

function defaultType(body: ResponseBody): string {
  if (typeof body === 'string') return PLAIN_TEXT
  return (body instanceof Blob && body.type) || 'application/octet-stream'
}
