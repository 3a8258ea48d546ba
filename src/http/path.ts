import { HttpBadRequest } from './exceptions.ts'

/**
 * Stands for `%2F` in a decoded path, so that it stays inside its segment. It is half a surrogate pair, which no
 * percent-encoding can produce.
 */
export const INNER_SLASH = '\udbff'
const INNER_SLASHES = /\udbff/gu
const NEEDS_DECODING = /[%\x80-\xff]/

/** Node hands on the bytes of a URL that was sent unencoded as Latin-1. */
const encodeBytes = (text: string): string =>
  text.replace(/[\x80-\xff]/g, byte => `%${byte.charCodeAt(0).toString(16)}`)

function decode(text: string, where: string): string {
  try {
    return decodeURIComponent(encodeBytes(text))
  } catch {
    throw new HttpBadRequest(`The URL's ${where} has malformed percent-encoding, or is not UTF-8.`)
  }
}

/** A path decoded for matching, with `INNER_SLASH` for each encoded slash. */
export function decodePath(path: string): string {
  if (!NEEDS_DECODING.test(path)) return path
  return path
    .split(/%2f/i)
    .map(piece => decode(piece, 'path'))
    .join(INNER_SLASH)
}

export function parseQuery(query: string): URLSearchParams {
  if (!NEEDS_DECODING.test(query)) return new URLSearchParams(`?${query}`)
  decode(query, 'query')
  return new URLSearchParams(`?${encodeBytes(query)}`)
}

export function restoreSlashes(text: string): string {
  return text.includes(INNER_SLASH) ? text.replace(INNER_SLASHES, '/') : text
}

/** The segments of a decoded path, without empty ones, and with `.` and `..` resolved inside it. */
export function splitPath(path: string): string[] {
  const segments: string[] = []
  for (const segment of path.split('/')) {
    if (segment === '..') segments.pop()
    else if (segment !== '' && segment !== '.') segments.push(restoreSlashes(segment))
  }
  return segments
}
