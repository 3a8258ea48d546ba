// A plan as it is shown, with its secrets masked. A section may have a million keys, so its settings are visited, not copied.
import { maskPatterns } from '../base/errors/secrets.ts'
import { formatPlace } from '../base/index.ts'
import { KNOWN_SETTINGS, isMapping, lookupSetting } from '../base/settings.ts'
import type { Lines } from './formats/parsed.ts'
import type { Plan, PlanNode, PlanSection, Source } from './plan.ts'
import { listOf, type SettingList, type Setting } from './setting-list.ts'
import { APP_KINDS, isKnownSection, splitSectionName } from './sections/section-names.ts'
import { MOST_CHECKED } from './limits.ts'
import { keysOf, withEach } from './values/walking.ts'
import { maskSetting } from './values/secrets.ts'

export interface ShowOptions {
  showSecrets?: boolean | undefined
  /** The name of the one value that is wanted, so that a fault in another section is no obstacle. */
  get?: string | undefined
}

interface ShownFactory<Settings> {
  name: string
  use: string
  source: string
  settings: Settings
}

export type ShownNode<Settings> =
  | ({ type: 'app' } & ShownFactory<Settings>)
  | ({ type: 'filter'; next: ShownNode<Settings> } & ShownFactory<Settings>)
  | {
      type: 'urlmap'
      name: string
      source: string
      mounts: { host: string | null; prefix: string; app: ShownNode<Settings> }[]
      notFound: ShownNode<Settings> | null
    }

export interface Shown<Settings> {
  pipeline: ShownNode<Settings>
  /** Those that are no part of any pipeline: `DEFAULT`, servers, logging and so on. */
  sections: Record<string, Settings>
}

/** JSON has no big integers, and no infinity. What holds none is not copied. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value)
  if (typeof value !== 'object' || value === null) return value
  return value instanceof Date ? value.toISOString() : withEach(value, plain)
}

function shownList(section: PlanSection, { showSecrets }: ShowOptions): SettingList {
  const list = listOf(section)
  function shown(key: string, setting: Setting): Setting {
    const value = plain(showSecrets ? setting.value : maskSetting(key, setting.value, setting.sources))
    return value === setting.value ? setting : { ...setting, value }
  }
  return {
    keys: list.keys,
    get(key) {
      const setting = list.get(key)
      return setting && shown(key, setting)
    },
    forEach: visit => list.forEach((key, setting) => visit(key, shown(key, setting))),
  }
}

/** `form` makes what stands for the settings of each section. */
export function shownPlan<Settings>(
  plan: Plan,
  options: ShowOptions,
  form: (list: SettingList) => Settings,
): Shown<Settings> {
  const { showSecrets, get } = options
  const shown = (text: string): string => (showSecrets ? text : maskPatterns(text))

  function nodeOf(node: PlanNode): ShownNode<Settings> {
    const named = { name: shown(node.name), source: formatPlace(node.placeOf()) }
    if (node.type === 'urlmap') {
      const mounts = node.mounts.map(({ host, prefix, node: app }) => ({
        host,
        prefix: prefix || '/',
        app: nodeOf(app),
      }))
      return { type: 'urlmap', ...named, mounts, notFound: node.notFound ? nodeOf(node.notFound) : null }
    }
    const factory = { ...named, use: shown(node.spec.text), settings: form(shownList(node, options)) }
    return node.type === 'app' ? { type: 'app', ...factory } : { type: 'filter', ...factory, next: nodeOf(node.next) }
  }

  function sectionEntry(name: string): [string, Settings][] {
    try {
      return [[name, form(shownList(plan.section(name)!, options))]]
    } catch (error) {
      const isWanted = get === undefined || [name, name.replace(/:main$/, '')].some(each => get.startsWith(`${each}.`))
      // Another tool's section, or one that only holds anchors, need not make sense on its own.
      if (isKnownSection(name) && isWanted) throw error
      return []
    }
  }

  const others = plan.sectionNames.filter(name => ![...APP_KINDS, 'filter'].includes(splitSectionName(name)[0]))
  return { pipeline: nodeOf(plan.root), sections: Object.fromEntries(others.flatMap(name => sectionEntry(name))) }
}

/** Every section's settings by its name, the pipeline's first. */
export function allSections<Settings>({ pipeline, sections }: Shown<Settings>): [name: string, settings: Settings][] {
  const found = new Map<string, [string, Settings]>()
  function visit(node: ShownNode<Settings> | null): void {
    if (node?.type === 'urlmap') return [...node.mounts.map(({ app }) => app), node.notFound].forEach(visit)
    if (node) found.set(`${node.type} ${node.name} ${node.source}`, [`${node.type}:${node.name}`, node.settings])
    if (node?.type === 'filter') visit(node.next)
  }
  visit(pipeline)
  return [...found.values(), ...Object.entries(sections)]
}

/** Visits what a mapping holds at any depth, with its dotted name and its line. Says whether there was anything. */
export function forEachLeaf(
  value: unknown,
  { line, inner }: Lines,
  visit: (name: string, leaf: unknown, line: number | undefined) => void,
  above = '',
): boolean {
  if (!isMapping(value)) return false
  const keys = keysOf(value)
  for (const key of keys) {
    const lines = inner?.get(key) ?? { line }
    const leaf = value[key]
    if (!isMapping(leaf) || !forEachLeaf(leaf, lines, visit, `${above}${key}.`)) visit(above + key, leaf, lines.line)
  }
  return keys.length > 0
}

export interface Origin {
  kind: Source['kind']
  name: string
  source: string | null
}

export function originsOf(sources: Source[]): Origin[] {
  const origins = sources.map(({ kind, name, place }) => ({ kind, name, source: formatPlace(place) }))
  return origins.length > 1 ? [...new Map(origins.map(each => [`${each.kind} ${each.name}`, each])).values()] : origins
}

/** The app inside the filters; of a URL map, the one at `/`. */
function mainSettings<Settings>(node: ShownNode<Settings> | undefined): Settings | undefined {
  if (node?.type === 'urlmap') return mainSettings(node.mounts.find(({ host, prefix }) => !host && prefix === '/')?.app)
  return node?.type === 'filter' ? mainSettings(node.next) : node?.settings
}

function valueIn(list: SettingList, name: string): unknown {
  for (let end = name.length; end > 0; end = name.lastIndexOf('.', end - 1)) {
    const value = list.get(name.slice(0, end))?.value
    const found = end === name.length ? value : isMapping(value) ? lookupSetting(value, name.slice(end + 1)) : undefined
    if (found !== undefined) return found
  }
  return undefined
}

/** Finds values by every name that `--get` takes: the app's keys, `SECTION.KEY`, the keys of `DEFAULT`, and our own settings. */
export function valueFinder(plan: Plan, options: ShowOptions): { find(name: string): unknown; someNames(): string[] } {
  const shown = shownPlan(plan, options, list => list)
  const bySection = allSections(shown).flatMap(([name, list]) =>
    [...new Set([name, name.replace(/:main$/, '')])].map(each => ({ prefix: `${each}.`, list })),
  )
  const unprefixed = (list: SettingList | undefined) => (list ? [{ prefix: '', list }] : [])
  const places = [...unprefixed(mainSettings(shown.pipeline)), ...bySection, ...unprefixed(shown.sections.DEFAULT)]
  function written(name: string): unknown {
    for (const { prefix, list } of places) {
      const value = name.startsWith(prefix) ? valueIn(list, name.slice(prefix.length)) : undefined
      if (value !== undefined) return value
    }
    return undefined
  }
  return {
    find(name) {
      if (!Object.hasOwn(KNOWN_SETTINGS, name)) return written(name)
      const { oldNames = [], default: usual = null } = KNOWN_SETTINGS[name]!
      return [...[name, ...oldNames].map(written), usual].find(value => value !== undefined)
    },
    someNames() {
      const names = Object.keys(KNOWN_SETTINGS)
      for (const { prefix, list } of places) {
        for (const key of list.keys()) {
          if (names.push(prefix + key) > MOST_CHECKED) return names
          forEachLeaf(list.get(key)!.value, { line: undefined }, inner => names.push(inner), `${prefix}${key}.`)
        }
      }
      return names
    },
  }
}
