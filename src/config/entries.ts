import { UserError, didYouMean, printable, type Place } from '../errors/index.ts'
import { SETTINGS_FILE } from '../keys.ts'
import type { DeploymentFile, RawSection } from './deployment-file.ts'
import type { PlanSection, Settings } from './plan.ts'
import { Scope, type Expanded, type Surroundings } from './substitution.ts'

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
  expand(): Expanded
}

export type Entries = Map<string, Entry>

export const placeOfEntry = ({ section, key }: Entry): Place => section.placeOf(key)

export function plainEntries(section: RawSection, context: Context, surroundings: Surroundings): Entries {
  const scope = new Scope(context.file, section, surroundings, context.globals)
  return new Map(
    Object.keys(section.values).map(key => [key, { key, section, context, expand: () => scope.expand(key) }]),
  )
}

/** A section's entries after `set name = value` has changed the global config and `get key = name` has read it. */
export function readEntries(section: RawSection, outer: Context, surroundings: Surroundings) {
  const all = [...plainEntries(section, outer, surroundings).values()]
  const prefixed = (word: string) => all.filter(({ key }) => key.startsWith(`${word} `))
  const additions: Settings = Object.fromEntries(
    prefixed('set').map(entry => [entry.key.slice(4).trim(), entry.expand().value]),
  )
  const context = { file: outer.file, globals: { ...outer.globals, ...additions } }
  const entries: Entries = new Map(
    all.filter(({ key }) => !/^[gs]et /.test(key)).map(entry => [entry.key, { ...entry, context }]),
  )
  for (const entry of prefixed('get')) {
    entries.set(entry.key.slice(4).trim(), { ...entry, context, expand: () => getGlobal(entry, context, surroundings) })
  }
  return { entries, additions, context }
}

function getGlobal(entry: Entry, { globals, file }: Context, { vars }: Surroundings): Expanded {
  const name = String(entry.expand().value)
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

/** Removes an entry and gives its text, which must not be empty. */
export function takeText(entries: Entries, key: string): Written | undefined {
  const entry = entries.get(key)
  if (!entry) return undefined
  entries.delete(key)
  const { value } = entry.expand()
  if (typeof value === 'string' && value.trim() && !value.trim().includes('\n'))
    return { text: value.trim(), place: placeOfEntry(entry) }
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
  const expanded = new Map(Array.from(entries, ([key, entry]) => [key, entry.expand()]))
  const settings = Object.fromEntries(Array.from(expanded, ([key, { value }]) => [key, copyOf(value)]))
  return {
    settings: Object.assign(settings, { [SETTINGS_FILE]: heading.file }),
    placeOf(key, ...nested) {
      if (key === undefined) return heading
      // A dotted name may have been written nested.
      const [head = key, ...rest] = entries.has(key) ? [key] : key.split('.')
      const entry = entries.get(head)
      return entry ? entry.section.placeOf(entry.key, ...rest, ...nested) : heading
    },
    sourcesOf: key => expanded.get(key)?.sources ?? [],
  }
}
