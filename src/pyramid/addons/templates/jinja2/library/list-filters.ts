import { entriesOf, isNothing, isText, itemsOf, joined, memberOf, truthOf } from '../data.ts'
import { asKeywords, named, splitKeywords, type Callable } from '../keywords.ts'
import { add, compare, equals } from '../operators.ts'
import { asTuple } from '../writing.ts'
import { TESTS } from './tests.ts'

type Attribute = string | number | null | undefined

/** Follows a path such as `address.city` or `0`; without one, gives the item itself. */
function attributeOf(item: unknown, path: Attribute): any {
  const steps = isNothing(path) ? [] : String(path).split('.')
  return steps.reduce((owner, step) => memberOf(owner ?? null, /^\d+$/.test(step) ? Number(step) : step), item)
}

function keyOf(item: unknown, path: Attribute, minds: unknown): unknown {
  const value = attributeOf(item, path)
  return isText(value) ? (minds ? String(value) : value.toLowerCase()) : value
}

/** `attribute` may be several, with commas between them. */
function sort(items: unknown, reverse: unknown, mindsCase: unknown, attribute: Attribute): any[] {
  const paths = typeof attribute === 'string' ? attribute.split(',') : [attribute]
  const keys = (item: unknown) => paths.map(path => keyOf(item, path, mindsCase))
  return itemsOf(items).toSorted((a, b) => compare(keys(a), keys(b)) * (reverse ? -1 : 1))
}

function groupby(items: unknown, attribute: Attribute, fallback: unknown, mindsCase: unknown): unknown[] {
  const grouperOf = (item: unknown): unknown => attributeOf(item, attribute) ?? fallback
  const key = (item: unknown): unknown => keyOf(grouperOf(item), null, mindsCase)
  const groups: unknown[][] = []
  for (const item of itemsOf(items).toSorted((a, b) => compare(key(a), key(b)))) {
    if (groups.length > 0 && equals(key(groups.at(-1)![0]), key(item))) groups.at(-1)!.push(item)
    else groups.push([item])
  }
  return groups.map(list => Object.assign(asTuple([grouperOf(list[0]), list]), { grouper: grouperOf(list[0]), list }))
}

function unique(items: unknown, mindsCase: unknown, attribute: Attribute): unknown[] {
  const seen = new Set()
  return itemsOf(items).filter(item => seen.size < seen.add(keyOf(item, attribute, mindsCase)).size)
}

const filledTo = (length: number, part: unknown[], fill: unknown): unknown[] =>
  isNothing(fill) ? part : [...part, ...Array.from({ length: length - part.length }, () => fill)]

function batch(value: unknown, size: number, fill: unknown): unknown[][] {
  const items = itemsOf(value)
  return Array.from({ length: Math.ceil(items.length / size) }, (_, row) =>
    filledTo(size, items.slice(row * size, (row + 1) * size), fill),
  )
}

function columns(value: unknown, count: number, fill: unknown): unknown[][] {
  const items = itemsOf(value)
  const least = Math.floor(items.length / count)
  const startOf = (column: number): number => column * least + Math.min(column, items.length % count)
  return Array.from({ length: count }, (_, column) =>
    filledTo(least + 1, items.slice(startOf(column), startOf(column + 1)), fill),
  )
}

function lookUp(known: Map<string, Callable>, kind: string, name: unknown): Callable {
  const found = known.get(String(name))
  if (!found) throw new Error(`There is no ${kind} "${name}".`)
  return found
}

function pick(wanted: boolean, items: unknown, attribute: Attribute, name?: string, ...args: unknown[]): unknown[] {
  const test = name === undefined ? truthOf : lookUp(TESTS, 'test', name)
  return itemsOf(items).filter(item => truthOf((test as Callable)(attributeOf(item, attribute), ...args)) === wanted)
}

/** The filter `map`, which can apply any of `filters`. */
export function mapWith(filters: Map<string, Callable>): Callable {
  return (items, ...args) => {
    const [[name, ...positional], keywords] = splitKeywords(args)
    if (name === undefined)
      return itemsOf(items).map(item => attributeOf(item, keywords.attribute as Attribute) ?? keywords.default)
    const filter = lookUp(filters, 'filter', name)
    if (Object.keys(keywords).length > 0) positional.push(asKeywords(keywords))
    return itemsOf(items).map(item => filter(item, ...positional))
  }
}

const length: Callable = value => itemsOf(value).length

export const LIST_FILTERS: Record<string, Callable> = {
  batch: named('linecount fill_with', batch),
  count: length,
  dictsort: named('case_sensitive by reverse', (mapping, mindsCase, by, reverse) =>
    sort(entriesOf(mapping), reverse, mindsCase, by === 'value' ? 1 : 0),
  ),
  first: items => itemsOf(items)[0],
  groupby: named('attribute default case_sensitive', groupby),
  items: entriesOf,
  join: named('d attribute', (items, separator, attribute) =>
    joined(
      itemsOf(items).map(item => attributeOf(item, attribute)),
      separator,
    ),
  ),
  last: items => itemsOf(items).at(-1),
  length,
  list: items => [...itemsOf(items)],
  max: named('case_sensitive attribute', (items, mindsCase, attribute) => sort(items, true, mindsCase, attribute)[0]),
  min: named('case_sensitive attribute', (items, mindsCase, attribute) => sort(items, false, mindsCase, attribute)[0]),
  random: items => itemsOf(items)[Math.floor(Math.random() * itemsOf(items).length)],
  reject: (items, ...test) => pick(false, items, null, ...test),
  rejectattr: (items, attribute, ...test) => pick(false, items, attribute, ...test),
  reverse: items => (isText(items) ? [...items].toReversed().join('') : itemsOf(items).toReversed()),
  select: (items, ...test) => pick(true, items, null, ...test),
  selectattr: (items, attribute, ...test) => pick(true, items, attribute, ...test),
  slice: named('slices fill_with', columns),
  sort: named('reverse case_sensitive attribute', sort),
  sum: named('attribute start', (items, attribute, start = 0) =>
    itemsOf(items).reduce((total, item) => add(total, attributeOf(item, attribute)), start),
  ),
  unique: named('case_sensitive attribute', unique),
}
