import { UserError, printable, type Place } from '../../base/index.ts'

export type KeyPath = (string | number)[]

/** The line of a key, with those of the keys or items beneath it. */
export interface Lines {
  line: number | undefined
  inner?: { get(key: string | number): Lines | undefined } | undefined
}

export interface WrittenValue extends Lines {
  value: unknown
}

/** A section's keys. A parser may give one in place of an object, which is slow to build when it has very many. */
export class Table extends Map<string, WrittenValue> {}

/** What every format is read into. */
export interface Parsed {
  data: unknown
  lines: Lines
  /** The parser has refused values that are nested too deep. */
  checksNesting?: boolean
}

export type Parser = (text: string, file: string) => Parsed | Promise<Parsed>

/** The line of a key, or of the nearest one above it that is known. */
export function lineAt(lines: Lines, path: KeyPath): number | undefined {
  let { line, inner } = lines
  for (const key of path) {
    const found = inner?.get(key)
    if (!found) break
    line = found.line
    inner = found.inner
  }
  return line
}

export function duplicate(what: 'key' | 'section', name: string, place: Place, first: number | undefined): UserError {
  const earlier = first === undefined ? '' : `, first written on line ${first}`
  return new UserError(`Duplicate ${what} "${printable(name)}"${earlier}.`, { place, remedy: 'Keep one of the two.' })
}

/** `Object.fromEntries` without a list of pairs between, which a file of many keys pays dearly for. */
export function objectOf<In, Out>(items: Map<string, In>, valueOf: (item: In) => Out): Record<string, Out> {
  // Until it has a prototype, `__proto__` is a key like any other. A small object is much lighter if it has one from the start.
  const object: Record<string, Out> = items.size < 20 && !items.has('__proto__') ? {} : Object.create(null)
  for (const [key, item] of items) object[key] = valueOf(item)
  return Object.setPrototypeOf(object, Object.prototype)
}

/** A whole number that a double cannot hold, such as an id, keeps its digits. */
export function exactNumber(written: string, value: number): number | bigint {
  return Number.isSafeInteger(value) || !/^[-+]?\d{16,100}$/.test(written) ? value : BigInt(written)
}
