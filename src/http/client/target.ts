// A request's method, URL and headers, from the text that people type.
import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http'
import { UserError, didYouMean } from '../../base/index.ts'

export interface TargetParts {
  method?: string | undefined
  /** Each as `NAME:VALUE`. */
  header?: string[] | undefined
}

export interface Target {
  method: string
  protocol: string
  /** Path and query, encoded. */
  path: string
  /** They include `Host`. */
  headers: [name: string, value: string][]
}

export const hasHeader = (headers: Target['headers'], name: string): boolean =>
  headers.some(([each]) => each.toLowerCase() === name)

export function urlOf({ protocol, headers, path }: Target): URL {
  const host = headers.find(([name]) => name.toLowerCase() === 'host')?.[1]
  // A Host header may be anything, to see what the app makes of it.
  return new URL(`${protocol}//${URL.canParse(`${protocol}//${host}/`) ? host : 'localhost'}${path}`)
}

/** As curl takes it: `localhost:3000/users`. */
const BEGINS_WITH_HOST = /^(?:localhost|\d+(?:\.\d+){3}|\[::1\])(?::\d+)?(?:[/?]|$)|^[\w.-]+:\d+\//

/** Encodes what cannot stand in a request line, and nothing else: `//a` and `%2F` arrive as they were typed. */
export function targetOf(url: string, flags: TargetParts, defaultMethod = 'GET'): Target {
  const [, protocol = 'http:', login, host = 'localhost', rest = url] =
    /^(https?:)\/\/(?:([^/?#]*)@)?([^/?#]+)(.*)$/is.exec(BEGINS_WITH_HOST.test(url) ? `http://${url}` : url) ?? []
  const path = rest.replace(/#.*/s, '').replace(/[^!-~]+/g, text => encodeURIComponent(Buffer.from(text).toString()))
  const headers = (flags.header ?? []).map(parseHeader)
  if (!hasHeader(headers, 'host')) headers.unshift(parseHeader(`Host:${host}`))
  if (login && !hasHeader(headers, 'authorization')) headers.push(basicLogin(login))
  return {
    method: methodOf(flags.method ?? defaultMethod),
    protocol: protocol.toLowerCase(),
    path: path.startsWith('/') ? path : `/${path}`,
    headers,
  }
}

export const basicLogin = (login: string): [string, string] => [
  'Authorization',
  `Basic ${Buffer.from(login).toString('base64')}`,
]

function methodOf(text: string): string {
  if (/^[A-Za-z][\w-]*$/.test(text)) return text.toUpperCase()
  throw new UserError(`"${text}" is not a request method.`, { remedy: 'Give -m a method such as GET or POST.' })
}

/** A notice for each method that no request can have. */
export const unknownMethods = (methods: string[]): string[] =>
  methods
    .filter(method => !METHODS.includes(method))
    .map(method =>
      `Node's HTTP server knows no method ${method}, and refuses it. ${didYouMean(method, METHODS)}`.trim(),
    )

function parseHeader(text: string): [string, string] {
  const [, name = '', given = ''] = /^([^:=]+)[:=](.*)$/s.exec(text) ?? []
  // A header is bytes, and a socket would carry these as UTF-8.
  const value = Buffer.from(given.trim()).toString('latin1')
  try {
    validateHeaderName(name.trim())
    validateHeaderValue(name, value)
  } catch {
    throw new UserError(`"${text}" is not a header.`, {
      remedy: 'Write it as NAME:VALUE, on one line: --header Accept:text/html',
    })
  }
  return [name.trim(), value]
}

export function probeOf({ method, path, headers }: Target): {
  method: string
  url: string
  headers: Record<string, string>
} {
  const joined = new Map<string, string>()
  for (const [name, value] of headers) {
    const key = name.toLowerCase()
    joined.set(key, joined.has(key) ? `${joined.get(key)}${key === 'cookie' ? '; ' : ', '}${value}` : value)
  }
  return { method, url: path, headers: Object.fromEntries(joined) }
}
