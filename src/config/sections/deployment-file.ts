import { statSync } from 'node:fs'
import { UserError, isUserError, printable, type Place } from '../../base/index.ts'
import { readTextFile } from '../../load/index.ts'
import { isMapping } from '../../base/settings.ts'
import { parserFor } from '../formats/index.ts'
import { Table, duplicate, lineAt, objectOf, type KeyPath, type Lines, type Parsed } from '../formats/parsed.ts'
import { DEEPEST_NESTING, mostBytes, nestedTooDeep, tooLarge } from '../limits.ts'
import type { Settings } from '../plan.ts'
import { keysOf } from '../values/walking.ts'
import { fullSectionName, isKnownSection } from './section-names.ts'

/** A section as it was written, with nothing substituted. */
export interface RawSection {
  name: string
  table: Table
  /** The same as an object, which is built when it is first read. */
  readonly values: Settings
  placeOf(...path: KeyPath): Place
}

export interface DeploymentFile {
  path: string
  sections: Map<string, RawSection>
}

export async function readDeploymentFile(path: string): Promise<DeploymentFile> {
  const parse = await parserFor(path)
  if (statSync(path).size > mostBytes()) throw tooLarge('The file is larger than', { file: path })
  const text = readTextFile(path, { limit: Infinity })
  try {
    return { path, sections: sectionsOf(await parse(text, path), path) }
  } catch (error) {
    if (!isUserError(error)) throw error
    const line = error.place?.line ?? 0
    const { maskSyntaxError } = await import('../values/secrets.ts')
    // A value may stand on the line beneath its key.
    throw withPastingHint(maskSyntaxError(error, text.split('\n', line).slice(-2).join('\n')), text)
  }
}

/** What comes along when a file is copied from a web page cannot be seen in an editor, or looks harmless. */
function withPastingHint(error: UserError, text: string): UserError {
  const { problem, place } = error
  if (text.startsWith('```')) return new UserError(problem, { place, remedy: 'Remove the ``` lines around the file.' })
  const line = place?.line ?? 0
  const offset = text
    .split('\n', line + 1)
    .slice(line - 1)
    .findIndex(each => each.includes('\u00a0'))
  if (!line || offset === -1) return error
  return new UserError(problem, {
    place,
    remedy: `Line ${line + offset} has a no-break space: type a plain one in its place.`,
  })
}

function sectionsOf({ data, lines, checksNesting }: Parsed, path: string): Map<string, RawSection> {
  const top = data ?? {}
  if (!isMapping(top)) {
    throw new UserError('A deployment file must be a mapping of sections.', {
      place: { file: path, line: 1 },
      remedy: 'Give it a key "app" that holds "use".',
    })
  }
  if (!checksNesting) checkNesting(top, [], lines, path)

  const sections = new Map<string, RawSection>()
  for (const [written, values] of Object.entries(top)) {
    const name = fullSectionName(written)
    const placeOf = (...inner: KeyPath): Place => ({ file: path, line: lineAt(lines, [written, ...inner]) })
    if (sections.has(name)) throw duplicate('section', name, placeOf(), sections.get(name)!.placeOf().line)
    if (values === null || values instanceof Table || isMapping(values))
      sections.set(name, rawSection(name, tableOf(values ?? {}, lines.inner?.get(written)), placeOf))
    else if (isKnownSection(name)) {
      const key = name.startsWith('pipeline:') ? 'pipeline' : name.includes(':') ? 'use' : 'key'
      throw new UserError(`The section "${printable(written)}" must be a mapping of keys to values.`, {
        place: placeOf(),
        remedy: `Write it as ${printable(written)}: { ${key}: … }.`,
      })
    }
  }
  return sections
}

function tableOf(values: Table | Settings, heading: Lines | undefined): Table {
  if (values instanceof Table) return values
  const keys = keysOf(values)
  const known = heading?.inner
  if (
    known instanceof Table &&
    known.size === keys.length &&
    [...known.keys()].every((key, index) => key === keys[index])
  ) {
    for (const [key, written] of known) written.value = values[key]
    return known
  }
  const table = new Table()
  for (const key of keys) {
    const own = heading?.inner?.get(key)
    table.set(key, { line: (own ?? heading)?.line, value: values[key], inner: own?.inner })
  }
  return table
}

function rawSection(name: string, table: Table, placeOf: RawSection['placeOf']): RawSection {
  let values: Settings | undefined
  return {
    name,
    table,
    placeOf,
    get values() {
      return (values ??= objectOf(table, ({ value }) => value))
    },
  }
}

function checkNesting(value: unknown, path: KeyPath, lines: Lines, file: string): void {
  if (!Array.isArray(value) && !isMapping(value)) return
  if (path.length >= DEEPEST_NESTING) throw nestedTooDeep({ file, line: lineAt(lines, path) })
  for (const key of Array.isArray(value) ? value.keys() : keysOf(value)) {
    const inner = (value as Settings)[key]
    if (typeof inner === 'object') checkNesting(inner, [...path, key], lines, file)
  }
}
