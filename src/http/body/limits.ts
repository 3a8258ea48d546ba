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

const UNITS = { GiB: 2 ** 30, MiB: 2 ** 20, KiB: 2 ** 10 }
const known = new WeakMap<Settings, RequestLimits>()

/** A registry's settings are typed already. The defaults here serve a request that belongs to no app of ours. */
export function limitsOf(settings: Settings): RequestLimits {
  let limits = known.get(settings)
  if (!limits) {
    const read = (name: string, fallback: number): number => {
      const value = settings[`pyramid.${name}`]
      return typeof value === 'number' ? value : fallback
    }
    limits = Object.freeze({
      bodySize: read('max_body_size', 10 * UNITS.MiB),
      uploadSize: read('max_upload_size', UNITS.GiB),
      formKeys: read('max_form_keys', 10_000),
      depth: read('max_depth', 100),
      uploadDir: String(settings['pyramid.upload_dir'] ?? '') || undefined,
    })
    known.set(settings, limits)
  }
  return limits
}

function size(bytes: number): string {
  const [name, unit] = Object.entries(UNITS).find(([, each]) => bytes > 0 && bytes % each === 0) ?? ['bytes', 1]
  return `${bytes / unit} ${name}`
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
  for (let start = 0; start < encoded.length;) {
    if (++pairs > limit) return true
    start = encoded.indexOf('&', start) + 1 || encoded.length
  }
  return false
}

export function checkQuery(queryString: string, limits: RequestLimits): void {
  if (hasMorePairs(queryString, limits.formKeys)) throw tooManyKeys(limits, 'query')
}
