import { UserError, didYouMean, printable, type Place } from '../../base/index.ts'
import { SETTINGS_FILE } from '../../base/keys.ts'
import type { DeploymentFile, RawSection } from './deployment-file.ts'
import { objectOf } from '../formats/parsed.ts'
import type { PlanSection, Settings } from '../plan.ts'
import { Scope, type Expanded, type Surroundings } from '../values/substitution.ts'

/** A file, with the global config that it is read under. */
export interface Context {
  file: DeploymentFile
  globals: Settings
}

/** A key of a section. It is expanded only if it is used, so one that is overridden needs none of its variables. */
export interface Entry {
  key: string
  section: RawSection
  context: Context
  scope: Pick<Scope, 'expand'>
}

export type Entries = Map<string, Entry>

export const placeOfEntry = ({ section, key }: Entry): Place => section.placeOf(key)

export const expand = ({ scope, key }: Entry): Expanded => scope.expand(key)

/** The entry with another value than the one that was written. */
export const withValue = (entry: Entry, value: Expanded): Entry => ({ ...entry, scope: { expand: () => value } })

export function plainEntries(section: RawSection, context: Context, surroundings: Surroundings): Entries {
  const scope = new Scope(context.file, section, surroundings, context.globals)
  const entries: Entries = new Map()
  for (const key of Object.keys(section.values)) entries.set(key, { key, section, context, scope })
  return entries
}

/** A section's entries after `set name = value` has changed the global config and `get key = name` has read it. */
export function readEntries(section: RawSection, outer: Context, surroundings: Surroundings) {
  const entries = plainEntries(section, outer, surroundings)
  function takePrefixed(word: string): [name: string, entry: Entry][] {
    const taken = [...entries.values()].filter(({ key }) => key.startsWith(`${word} `))
    for (const { key } of taken) entries.delete(key)
    return taken.map(entry => [entry.key.slice(word.length).trim(), entry])
  }
  const [sets, gets] = [takePrefixed('set'), takePrefixed('get')]
  const additions: Settings = Object.fromEntries(sets.map(([name, entry]) => [name, expand(entry).value]))
  const context = sets.length === 0 ? outer : { file: outer.file, globals: { ...outer.globals, ...additions } }
  for (const [name, entry] of gets) {
    entries.set(name, { ...entry, scope: { expand: () => getGlobal(entry, context, surroundings) } })
  }
  for (const entry of entries.values()) entry.context = context
  return { entries, additions, context }
}

function getGlobal(entry: Entry, { globals, file }: Context, { vars }: Surroundings): Expanded {
  const name = String(expand(entry).value)
  if (!Object.hasOwn(globals, name)) {
    throw new UserError(
      `"${printable(entry.key)}" asks for "${printable(name)}", which is no variable and no key of DEFAULT.`,
      {
        place: placeOfEntry(entry),
        remedy: `${didYouMean(name, Object.keys(globals))}There are: ${printable(Object.keys(globals).join(', '))}.`,
      },
    )
  }
  const value = globals[name]
  if (Object.hasOwn(vars, name) && vars[name] === value) return { value, sources: [{ kind: 'variable', name, value }] }
  const defaults = file.sections.get('DEFAULT')
  const place = defaults && Object.hasOwn(defaults.values, name) ? defaults.placeOf(name) : undefined
  return { value, sources: [{ kind: 'key', name, place, value }] }
}

export interface Written {
  text: string
  place: Place
}

/** INI has neither quotes nor comments after a value, but people write both, and no spec has a use for them. */
export const withoutComment = (line: string): string => line.replace(/[ \t][#;](?:[ \t].*|[^/\\\n]*)$/gm, '').trim()

/** Removes an entry and gives its text, which must not be empty. */
export function takeText(entries: Entries, key: string): Written | undefined {
  const entry = entries.get(key)
  if (!entry) return undefined
  entries.delete(key)
  const { value } = expand(entry)
  if (typeof value === 'string' && value.trim() && !value.trim().includes('\n'))
    return { text: withoutComment(value).replace(/^(["'])(.+)\1$/, '$2'), place: placeOfEntry(entry) }
  const isContinued = typeof value === 'string' && value.trim() !== ''
  throw new UserError(`"${printable(key)}" must be one line of text.`, {
    place: placeOfEntry(entry),
    remedy: isContinued
      ? 'An indented line continues the value above it: unindent it.'
      : "Give a section's name or a spec such as ./app.ts.",
  })
}

/** Aliases and references may share a list or a mapping, and a factory may change what it is given. */
function copyOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value
  if (Array.isArray(value)) return value.map(copyOf)
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copyOf(inner)]))
}

export function toPlanSection(entries: Entries, heading: Place): PlanSection {
  const settings = objectOf(entries, entry => copyOf(expand(entry).value))
  return {
    settings: Object.assign(settings, { [SETTINGS_FILE]: heading.file }),
    placeOf(key, ...nested) {
      if (key === undefined) return heading
      // A dotted name may have been written nested.
      const [head = key, ...rest] = entries.has(key) ? [key] : key.split('.')
      const entry = entries.get(head)
      return entry ? entry.section.placeOf(entry.key, ...rest, ...nested) : heading
    },
    sourcesOf: key => (entries.has(key) ? expand(entries.get(key)!).sources : []),
  }
}
