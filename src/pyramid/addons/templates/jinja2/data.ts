// JavaScript's values as Jinja2 sees them.
import { isMarkup, isTrue } from '../values.ts'
import { asTuple, isPlainObject, toHtml, toText } from './writing.ts'

/** Text that is HTML already. */
export class Markup extends String {
  __html__(): string {
    return this.toString()
  }
}

export const isText = (value: unknown): value is string => typeof value === 'string' || value instanceof Markup
export const isNothing = (value: unknown): value is null | undefined => value === null || value === undefined

export const isMapping = (value: unknown): boolean => value instanceof Map || isPlainObject(value)

export function truthOf(value: unknown): boolean {
  if (value instanceof Markup) return value.length > 0
  return isPlainObject(value) ? Object.keys(value).length > 0 : isTrue(value)
}

export function entriesOf(value: unknown): [any, unknown][] {
  if (isNothing(value)) return []
  if (value instanceof Map) return Array.from(value, asTuple)
  return Symbol.iterator in Object(value)
    ? [...(value as Iterable<[unknown, unknown]>)]
    : Object.entries(value).map(asTuple)
}

/** What a loop goes over: for a mapping, its keys. */
export function itemsOf(value: unknown): any[] {
  if (Array.isArray(value)) return value
  if (isNothing(value)) return []
  if (isMapping(value)) return entriesOf(value).map(([key]) => key)
  if (Symbol.iterator in Object(value)) return [...(value as Iterable<unknown>)]
  throw new Error('The value is not a list, a mapping or a text, so it has no items.')
}

/** `owner.key` and `owner[key]`. A negative index counts from the end. */
export function memberOf(owner: any, key: any): unknown {
  if (owner === null) return undefined
  if (typeof key === 'number' && (Array.isArray(owner) || isText(owner)))
    return (isText(owner) ? [...owner] : owner).at(key)
  const name = key instanceof Markup ? String(key) : key
  return owner instanceof Map && owner.has(name) ? owner.get(name) : owner[name]
}

/** Joins texts. If one of them is markup, the others are escaped and the result is markup. */
export function joined(parts: unknown[], separator: unknown = ''): string | Markup {
  if (!isMarkup(separator) && !parts.some(isMarkup)) return parts.map(toText).join(toText(separator))
  return new Markup(parts.map(toHtml).join(toHtml(separator)))
}

/** Changes a text so that markup stays markup. What `change` adds to it must go through `added`. */
export function edited(value: unknown, change: (text: string, added: typeof toText) => string): string | Markup {
  return isMarkup(value) ? new Markup(change(toText(value), toHtml)) : change(toText(value), toText)
}
