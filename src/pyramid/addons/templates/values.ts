// What the engines agree on: how a value is written, and which values are false.

/** TAL's `default`. */
export const DEFAULT = Symbol('default')

const SPECIAL = /[&<>"']/
const EVERY_SPECIAL = /[&<>"']/g
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }
const ENTITY = /&(?:(lt|gt|amp|quot|apos|nbsp)|#(\d{1,6})|#x([\da-f]{1,5}));/gi
const NAMED: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'", nbsp: '\u00a0' }

/** Numbered entities, those of XML, and `&nbsp;`. */
export function decodeEntities(text: string): string {
  return text.replace(ENTITY, (_, name?: string, decimal?: string, hex?: string) =>
    name ? NAMED[name.toLowerCase()]! : String.fromCodePoint(decimal ? Number(decimal) : parseInt(hex!, 16)),
  )
}

export const isAttributeName = (name: string): boolean => /^[^\s"'<>/=\p{Cc}]+$/u.test(name)

/** Safe in text and in an attribute with either kind of quote. */
export function escapeHtml(text: string): string {
  return SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, special => ENTITIES[special]!) : text
}

export function isMarkup(value: unknown): value is { __html__(): string } {
  return typeof (value as { __html__?: unknown } | null | undefined)?.__html__ === 'function'
}

/** A value as it is written without escaping. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value
  if (value === null || value === undefined) return ''
  if (typeof value === 'function') throw new Error('The value is a function. Call it, with ().')
  if (value instanceof Promise) throw new Error('The value is a promise. Await it in the view.')
  if (value === DEFAULT)
    throw new Error('"default" has nothing to keep here. It belongs in a statement such as tal:content.')
  if (isMarkup(value)) return value.__html__()
  const text = String(value)
  if (text === '[object Object]')
    throw new Error('The value is an object. Write one of its members, or JSON.stringify(…).')
  return text
}

/** A value as it is written into a page. An object with an `__html__()` method has escaped itself. */
export function toHtml(value: unknown): string {
  if (typeof value === 'string') return escapeHtml(value)
  if (typeof value === 'number') return `${value}`
  return isMarkup(value) ? value.__html__() : escapeHtml(toText(value))
}

/** JavaScript's truth, except that an empty array, map or set is false. */
export function isTrue(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return !!value
  if (Array.isArray(value)) return value.length > 0
  if (value instanceof Map || value instanceof Set) return value.size > 0
  // A pending permission check would otherwise count as granted.
  if (value instanceof Promise) throw new Error('The condition is a promise. Await it in the view.')
  return true
}
