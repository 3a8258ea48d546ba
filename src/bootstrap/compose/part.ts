import type { IncomingMessage } from 'node:http'
import { MOUNT, type RequestMarks } from '../../base/keys.ts'
import type { Deployment } from '../deployment.ts'

/** An app, a filter around a part, or a URL map of parts. */
export type Part = Pick<Deployment, 'listener' | 'upgrade' | 'model' | 'appAt' | 'firstApp'> &
  Partial<Pick<Deployment, 'server' | 'address'>>

const upperEscapes = (text: string): string => text.replace(/%[\da-f]{2}/gi, escape => escape.toUpperCase())
/** Browsers write `%C3%A9`, and curl `%c3%a9`. */
const sameEscapes = (one: string, other: string): boolean => upperEscapes(one) === upperEscapes(other)

/** The rest of a URL under a prefix that ends at a whole segment, or `undefined` if it is not under it. */
export function beneath(prefix: string, url: string): string | undefined {
  if (!url.startsWith(prefix) && !(prefix.includes('%') && sameEscapes(url.slice(0, prefix.length), prefix)))
    return undefined
  const rest = url.slice(prefix.length)
  if (rest === '' || rest.startsWith('?')) return `/${rest}`
  return rest.startsWith('/') || prefix === '' ? rest : undefined
}

/** Moves a prefix from `req.url` to where our framework, Connect and Express each look for it. */
export function enterMount(
  req: IncomingMessage & RequestMarks & { originalUrl?: string; baseUrl?: string },
  prefix: string,
  rest: string,
): void {
  if (prefix === '') return
  req.originalUrl ??= req.url!
  req.url = rest
  req[MOUNT] = { ...req[MOUNT], scriptName: (req[MOUNT]?.scriptName ?? '') + prefix }
  req.baseUrl = req[MOUNT].scriptName
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined
  return () => (result ??= { value: compute() }).value
}
