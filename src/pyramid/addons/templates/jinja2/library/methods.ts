// Python's methods of texts, lists and mappings, where JavaScript has none of the name or means something else by it.
import { isMarkup } from '../../values.ts'
import { toHtml, toText } from '../writing.ts'
import { edited, entriesOf, isMapping, isNothing, isText, itemsOf, joined, Markup, memberOf } from '../data.ts'
import { named, type Callable } from '../keywords.ts'
import { equals } from '../operators.ts'
import { braceFormat, padded } from './formatting.ts'

function stripped(text: string, chars: string | undefined, sides: 'start' | 'end' | 'both'): string {
  const goes = (char: string): boolean => (isNothing(chars) ? /\s/.test(char) : chars.includes(char))
  let [start, end] = [0, text.length]
  if (sides !== 'end') while (start < end && goes(text[start]!)) start++
  if (sides !== 'start') while (start < end && goes(text[end - 1]!)) end--
  return text.slice(start, end)
}

function split(text: unknown, separator?: string | null, most = -1): string[] {
  const parts = isNothing(separator) ? (toText(text).match(/\S+/g) ?? []) : toText(text).split(separator)
  return most < 0 || parts.length <= most ? parts : [...parts.slice(0, most), parts.slice(most).join(separator ?? ' ')]
}

function replace(value: unknown, old: unknown, fresh: unknown, count?: number | null): unknown {
  let left = isNothing(count) || count < 0 ? Infinity : count
  const whole = isMarkup(fresh) ? new Markup(toHtml(value)) : value
  return edited(whole, (text, added) => text.replaceAll(toText(old), found => (left-- > 0 ? added(fresh) : found)))
}

/** Where the room is odd, the larger part goes to the left if the width is odd too. */
const centered = (text: string, width: number, fill?: string): string =>
  padded(padded(text, width - (width % 2), '^', fill), width, '>', fill)

const capitalized = (text: string): string => text.toLowerCase().replace(/^./su, first => first.toUpperCase())

/** These are filters too. */
export const TEXT_EDITS: Record<string, Callable> = {
  capitalize: value => edited(value, capitalized),
  center: named('width', (value, width = 80, fill) => edited(value, text => centered(text, width, fill))),
  lower: value => edited(value, text => text.toLowerCase()),
  replace: named('old new count', replace),
  title: value => edited(value, text => text.replace(/[^-\s({[<]+/g, capitalized)),
  upper: value => edited(value, text => text.toUpperCase()),
}

export const strip: Callable = (value, chars) => edited(value, text => stripped(text, chars, 'both'))

const TEXT: Record<string, Callable> = {
  ...TEXT_EDITS,
  count: (text, part) => text.split(part).length - 1,
  endswith: (text, ends) => [ends].flat().some(end => text.endsWith(end)),
  find: (text, part, from) => text.indexOf(part, from),
  format: braceFormat,
  // The method begins a word after any sign, and the filter only after a space, a dash or a bracket.
  title: value => edited(value, text => text.replace(/\p{L}+/gu, capitalized)),
  isdigit: text => /^\d+$/.test(text),
  join: (separator, items) => joined(itemsOf(items), separator),
  ljust: (value, width, fill) => edited(value, text => padded(text, width, '<', fill)),
  lstrip: (value, chars) => edited(value, text => stripped(text, chars, 'start')),
  rjust: (value, width, fill) => edited(value, text => padded(text, width, '>', fill)),
  rstrip: (value, chars) => edited(value, text => stripped(text, chars, 'end')),
  split: named('sep maxsplit', split),
  splitlines: text => (text.length > 0 ? text.replace(/\r?\n$/, '').split(/\r?\n/) : []),
  startswith: (text, starts) => [starts].flat().some(start => text.startsWith(start)),
  strip,
  zfill: (value, width) => edited(value, text => padded(text, width, '=', '0')),
}

const LIST: Record<string, Callable> = {
  append: (list, item) => void list.push(item),
  count: (list: unknown[], wanted) => list.filter(item => equals(item, wanted)).length,
  extend: (list, items) => void list.push(...itemsOf(items)),
  index(list: unknown[], wanted) {
    const index = list.findIndex(item => equals(item, wanted))
    if (index < 0) throw new Error('The value is not in the list.')
    return index
  },
  insert: (list, index, item) => void list.splice(index, 0, item),
  pop: (list, index = -1) => list.splice(index, 1)[0],
}

const MAPPING: Record<string, Callable> = {
  get: (mapping, key, fallback = null) =>
    (mapping instanceof Map ? mapping.has(key) : Object.hasOwn(mapping, key)) ? memberOf(mapping, key) : fallback,
  items: entriesOf,
  keys: itemsOf,
  update(mapping, ...sources) {
    for (const [key, value] of sources.flatMap(entriesOf)) {
      if (mapping instanceof Map) mapping.set(key, value)
      else Object.defineProperty(mapping, key, { value, enumerable: true, writable: true, configurable: true })
    }
  },
  values: mapping => entriesOf(mapping).map(([, value]) => value),
}

/** A function that the object holds itself comes first. */
export function pythonMethod(owner: any, name: string): Callable | undefined {
  const methods = isText(owner) ? TEXT : Array.isArray(owner) ? LIST : isMapping(owner) ? MAPPING : {}
  if (!Object.hasOwn(methods, name) || (Object.hasOwn(owner, name) && typeof owner[name] === 'function'))
    return undefined
  return (...args) => (methods as Record<string, Callable>)[name]!(owner, ...args)
}
