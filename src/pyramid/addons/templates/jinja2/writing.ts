// How Jinja2 writes a value: a list or a mapping comes out as Python shows it.
import { escapeHtml, isMarkup, toHtml as scalarToHtml, toText as scalarToText } from '../values.ts'

const tuples = new WeakSet<object>()
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'" }

/** A list that is written in round brackets. */
export function asTuple<Items extends unknown[]>(items: Items): Items {
  tuples.add(items)
  return items
}

export const isTuple = (items: unknown[]): boolean => tuples.has(items)

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))
}

function isCollection(value: unknown): value is object {
  if (isPlainObject(value)) return !isMarkup(value) && !Object.hasOwn(value, 'toString')
  return Array.isArray(value) || value instanceof Map || value instanceof Set
}

function quoted(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'"
  const escape = (char: string): string => ESCAPES[char] ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`
  return quote + text.replace(quote === '"' ? /[\\\p{Cc}]/gu : /['\\\p{Cc}]/gu, escape) + quote
}

export function repr(value: unknown, around: unknown[] = []): string {
  if (typeof value === 'string') return quoted(value)
  if (typeof value === 'boolean') return value ? 'True' : 'False'
  if (value === null || value === undefined) return value === null ? 'None' : 'Undefined'
  if (isMarkup(value)) return `Markup(${quoted(value.__html__())})`
  if (!isCollection(value)) return scalarToText(value)
  if (around.includes(value)) return Array.isArray(value) ? '[...]' : '{...}'
  const inner = (item: unknown): string => repr(item, [...around, value])
  if (value instanceof Set) return value.size > 0 ? `{${Array.from(value, inner).join(', ')}}` : 'set()'
  if (!Array.isArray(value)) {
    const entries = value instanceof Map ? [...value] : Object.entries(value)
    return `{${entries.map(([key, item]) => `${inner(key)}: ${inner(item)}`).join(', ')}}`
  }
  const items = value.map(inner).join(', ')
  return isTuple(value) ? `(${items}${value.length === 1 ? ',' : ''})` : `[${items}]`
}

export const toText = (value: unknown): string => (isCollection(value) ? repr(value) : scalarToText(value))
export const toHtml = (value: unknown): string => (isCollection(value) ? escapeHtml(repr(value)) : scalarToHtml(value))
