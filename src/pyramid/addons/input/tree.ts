// The plain data that `request.input` is made of.
import { HttpBadRequest } from '../../../index.ts'

export type Mapping = Record<string, unknown>

export interface Limits {
  readonly depth: number
  readonly formKeys: number
  /** The largest list index in a key. */
  readonly index: number
  readonly yamlTokens: number
}

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))
}

export function tooDeep(what: string, { depth }: Limits): Error {
  return new HttpBadRequest(`${what} is nested over the limit of ${depth} levels (pyramid.max_depth).`)
}

/** Also ends on data that contains itself. */
export function checkDepth(value: unknown, what: string, limits: Limits, depth = 1): void {
  if (!Array.isArray(value) && !isMapping(value)) return
  if (depth > limits.depth) throw tooDeep(what, limits)
  for (const item of Object.values(value)) checkDepth(item, what, limits, depth + 1)
}

/** Mappings merge key by key; any other pair becomes one list. */
export function mergeDeep(first: unknown, second: unknown): unknown {
  if (!isMapping(first) || !isMapping(second)) return [first, second].flat()
  // A Map and fromEntries, unlike assignment, treat `__proto__` as any other key.
  const merged = new Map(Object.entries(first))
  for (const [key, value] of Object.entries(second))
    merged.set(key, merged.has(key) ? mergeDeep(merged.get(key), value) : value)
  return Object.fromEntries(merged)
}

/** The same merge, by changing the body in place of copying it. Keys that only the query has then come last. */
export function mergeInto(body: Mapping, query: Mapping, isDeep: boolean): Mapping {
  for (const [key, ofQuery] of Object.entries(query)) {
    const inBoth = Object.hasOwn(body, key)
    if (inBoth && !isDeep) continue
    const ofBody = inBoth ? body[key] : undefined
    if (isMapping(ofQuery) && isMapping(ofBody)) mergeInto(ofBody, ofQuery, true)
    else {
      const value = inBoth ? mergeDeep(ofQuery, ofBody) : ofQuery
      Object.defineProperty(body, key, { value, enumerable: true, writable: true, configurable: true })
    }
  }
  return body
}
