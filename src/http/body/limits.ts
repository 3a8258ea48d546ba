import { UserError } from '../../errors/index.ts'
import { HttpBadRequest, HttpPayloadTooLarge } from '../exceptions.ts'

/** How much a request may send. */
export interface RequestLimits {
  /** Bytes of a body that is held in memory. */
  readonly bodySize: number
  /** Bytes of all the files in one request. */
  readonly uploadSize: number
  /** Keys in a query or a form. */
  readonly formKeys: number
  /** Levels of nesting. */
  readonly depth: number
  /** Where large uploads wait; the system's temporary folder if undefined. */
  readonly uploadDir: string | undefined
}

type Settings = Readonly<Record<string, unknown>>

const UNITS: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 }
const known = new WeakMap<Settings, RequestLimits>()

function setting(settings: Settings, name: string): unknown {
  return settings[`pyramid.${name}`] ?? (settings.pyramid as Settings | undefined)?.[name]
}

function amount(settings: Settings, name: string, fallback: number, kind: 'size' | 'count'): number {
  const value = setting(settings, name)
  if (value === undefined || value === null || value === '') return fallback
  if (value === Infinity) return value
  const written = String(value).trim().toLowerCase().replace(/(?<=\d)[_,](?=\d{3})/g, '')
  const match = (kind === 'size' ? /^(\d+(?:\.\d+)?) *(?:([kmgt])i?)?b?$/ : /^(\d+)$/).exec(written)
  if (match) return Math.floor(Number(match[1]) * UNITS[match[2] ?? '']!)
  throw new UserError(`The setting pyramid.${name} is ${JSON.stringify(value)}, which is no ${kind}.`, {
    remedy: kind === 'size' ? 'Write a number of bytes, or a size such as 50 MiB.' : 'Write a whole number.',
  })
}

export function limitsOf(settings: Settings): RequestLimits {
  let limits = known.get(settings)
  if (!limits) {
    const uploadDir = setting(settings, 'upload_dir')
    limits = Object.freeze({
      bodySize: amount(settings, 'max_body_size', 10 * 2 ** 20, 'size'),
      uploadSize: amount(settings, 'max_upload_size', 2 ** 30, 'size'),
      formKeys: amount(settings, 'max_form_keys', 10_000, 'count'),
      depth: amount(settings, 'max_depth', 100, 'count'),
      uploadDir: uploadDir ? String(uploadDir) : undefined,
    })
    known.set(settings, limits)
  }
  return limits
}

function size(bytes: number): string {
  const unit = ['g', 'm', 'k'].find(letter => bytes > 0 && bytes % UNITS[letter]! === 0)
  return unit ? `${bytes / UNITS[unit]!} ${unit.toUpperCase()}iB` : `${bytes} bytes`
}

export const bodyTooLarge = (limits: RequestLimits): Error =>
  new HttpPayloadTooLarge(`The request body is over the limit of ${size(limits.bodySize)} (pyramid.max_body_size).`)

export const uploadsTooLarge = (limits: RequestLimits): Error =>
  new HttpPayloadTooLarge(`The uploads are over the limit of ${size(limits.uploadSize)} (pyramid.max_upload_size).`)

export const tooManyKeys = (limits: RequestLimits, what: 'query' | 'form'): Error =>
  new HttpBadRequest(`The ${what} is over the limit of ${limits.formKeys} keys (pyramid.max_form_keys).`)

export const tooDeep = (limits: RequestLimits): Error =>
  new HttpBadRequest(`The JSON body is nested over the limit of ${limits.depth} levels (pyramid.max_depth).`)

/** Whether URL-encoded text has more than `limit` pairs, found without parsing them. */
export function hasMorePairs(encoded: string | Buffer, limit: number): boolean {
  if (encoded.length <= limit) return false
  let pairs = 0
  for (let start = 0; start < encoded.length; ) {
    if (++pairs > limit) return true
    start = encoded.indexOf('&', start) + 1 || encoded.length
  }
  return false
}

export function checkQuery(queryString: string, limits: RequestLimits): void {
  if (hasMorePairs(queryString, limits.formKeys)) throw tooManyKeys(limits, 'query')
}
