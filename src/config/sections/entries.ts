import { UserError, didYouMean, printable, type Place } from '../../base/index.ts'
import { SETTINGS_FILE } from '../../base/keys.ts'
import type { DeploymentFile, RawSection } from './deployment-file.ts'
import { Table, objectOf } from '../formats/parsed.ts'
import type { Settings, Source } from '../plan.ts'
import type { Setting, SettingList, ListedSection } from '../setting-list.ts'
import { Scope, isLiteral, type Expanded, type Surroundings } from '../values/substitution.ts'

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

/** A section's keys, with what was taken out of them or put over them. An entry is made only when it is asked for. */
export class Entries {
  readonly #own: Omit<Entry, 'key'> | undefined
  readonly #table: Table
  /** `null` for one that was taken out. */
  readonly #changes = new Map<string, Entry | null>()

  constructor(own?: Omit<Entry, 'key'>) {
    this.#own = own
    this.#table = own?.section.table ?? new Table()
  }

  get isEmpty(): boolean {
    return this.keys().next().done === true
  }

  get(key: string): Entry | undefined {
    if (this.#changes.has(key)) return this.#changes.get(key) ?? undefined
    return this.#table.has(key) ? { key, ...this.#own! } : undefined
  }

  has(key: string): boolean {
    return this.get(key) !== undefined
  }

  set(key: string, entry: Entry): void {
    this.#changes.set(key, entry)
  }

  delete(key: string): void {
    this.#changes.set(key, null)
  }

  *keys(): Generator<string> {
    for (const key of this.#table.keys()) if (this.#changes.get(key) !== null) yield key
    for (const [key, entry] of this.#changes) if (entry && !this.#table.has(key)) yield key
  }

  /** Those whose key passes the test, by key. */
  where(test: (key: string) => boolean): [key: string, entry: Entry][] {
    const found: [string, Entry][] = []
    for (const key of this.#table.keys()) if (test(key) && this.has(key)) found.push([key, this.get(key)!])
    for (const [key, entry] of this.#changes) if (entry && !this.#table.has(key) && test(key)) found.push([key, entry])
    return found
  }

  /** Puts them under another global config. */
  moveTo(context: Context): void {
    for (const entry of [this.#own, ...this.#changes.values()]) if (entry) entry.context = context
  }

  /** Expands every value that refers to something, which throws what is wrong with it. */
  forEachSetting(visit: (key: string, setting: Setting) => unknown): void {
    const file = this.#own?.context.file.path ?? ''
    for (const [key, written] of this.#table) {
      if (!this.#changes.has(key) && isLiteral(written.value))
        visit(key, { value: written.value, sources: NO_SOURCES, file, lines: written })
      else if (this.has(key)) visit(key, settingOf(this.get(key)!))
    }
    for (const [key, entry] of this.#changes) if (entry && !this.#table.has(key)) visit(key, settingOf(entry))
  }
}

const NO_SOURCES: Source[] = []

function settingOf(entry: Entry): Setting {
  return { ...expand(entry), file: entry.context.file.path, lines: entry.section.table.get(entry.key)! }
}

export const placeOfEntry = ({ section, key }: Entry): Place => section.placeOf(key)

export const expand = ({ scope, key }: Entry): Expanded => scope.expand(key)

/** The entry with another value than the one that was written. */
export const withValue = (entry: Entry, value: Expanded): Entry => ({ ...entry, scope: { expand: () => value } })

export function plainEntries(section: RawSection, context: Context, surroundings: Surroundings): Entries {
  const scope = new Scope(context.file, section, surroundings, context.globals)
  return new Entries({ section, context, scope })
}

/** A section's entries after `set name = value` has changed the global config and `get key = name` has read it. */
export function readEntries(section: RawSection, outer: Context, surroundings: Surroundings) {
  const entries = plainEntries(section, outer, surroundings)
  const prefixed = entries.where(key => key[3] === ' ').map(([, entry]) => entry)
  function takePrefixed(word: string): [name: string, entry: Entry][] {
    const taken = prefixed.filter(({ key }) => key.startsWith(`${word} `))
    for (const { key } of taken) entries.delete(key)
    return taken.map(entry => [entry.key.slice(word.length).trim(), entry])
  }
  const [sets, gets] = [takePrefixed('set'), takePrefixed('get')]
  const additions: Settings = Object.fromEntries(sets.map(([name, entry]) => [name, expand(entry).value]))
  const context = sets.length === 0 ? outer : { file: outer.file, globals: { ...outer.globals, ...additions } }
  for (const [name, entry] of gets) {
    entries.set(name, { ...entry, scope: { expand: () => getGlobal(entry, context, surroundings) } })
  }
  entries.moveTo(context)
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

/** Its `settings` are built when they are first read, but a fault in one of them is thrown now. */
export function toPlanSection(entries: Entries, heading: Place): ListedSection {
  const list: SettingList = {
    get: key => (entries.has(key) ? settingOf(entries.get(key)!) : undefined),
    keys: () => entries.keys(),
    forEach: visit => entries.forEachSetting(visit),
  }
  list.forEach(() => {})
  let settings: Settings | undefined
  function build(): Settings {
    const values = new Map<string, unknown>()
    list.forEach((key, { value }) => values.set(key, value))
    return Object.assign(objectOf(values, copyOf), { [SETTINGS_FILE]: heading.file })
  }
  return {
    list,
    get settings() {
      return (settings ??= build())
    },
    set settings(given) {
      settings = given
    },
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
