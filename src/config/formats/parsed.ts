import { UserError, printable, type Place } from '../../errors/index.ts'

export type KeyPath = (string | number)[]

/** The line of a key, with those of the keys or items beneath it. */
export interface Lines {
  line: number | undefined
  inner?: Map<string | number, Lines> | undefined
}

/** What every format is read into. */
export interface Parsed {
  data: unknown
  lines: Lines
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
