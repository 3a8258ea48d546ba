// A plan as plain data, with the origin of every setting: what `p config` prints.
import { formatPlace, shortPath } from '../base/index.ts'
import { maskPatterns } from '../base/errors/secrets.ts'
import { isMapping } from '../base/settings.ts'
import type { Plan, PlanNode, PlanSection, Source } from './plan.ts'
import { APP_KINDS, isKnownSection, splitSectionName } from './sections/section-names.ts'
import { maskSetting } from './values/secrets.ts'

export interface ResolvedSetting {
  value: unknown
  /** The `path:line` of its key. */
  source: string
  /** What was substituted into it. */
  from: { kind: Source['kind']; name: string; source: string | null }[]
  /** Of a mapping: the `path:line` of each value within it, by its dotted name. */
  nested?: Record<string, string>
}

export type ResolvedSettings = Record<string, ResolvedSetting>

interface ResolvedFactory {
  name: string
  use: string
  source: string
  settings: ResolvedSettings
}

export type ResolvedNode =
  | ({ type: 'app' } & ResolvedFactory)
  | ({ type: 'filter'; next: ResolvedNode } & ResolvedFactory)
  | { type: 'urlmap'; name: string; source: string; mounts: ResolvedMount[]; notFound: ResolvedNode | null }

export interface ResolvedMount {
  host: string | null
  prefix: string
  app: ResolvedNode
}

export interface Resolved {
  file: string
  pipeline: ResolvedNode
  /** Those that are no part of any pipeline: `DEFAULT`, servers, logging and so on. */
  sections: Record<string, ResolvedSettings>
}

/** JSON has no big integers, and no infinity. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value)
  if (value instanceof Date) return value.toISOString()
  if (Array.isArray(value)) return value.map(plain)
  if (typeof value !== 'object' || value === null) return value
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]))
}

/** What a mapping holds at any depth, with the keys that lead there. */
export function leavesOf(value: unknown, above: string[] = []): [path: string[], value: unknown][] {
  if (!isMapping(value)) return []
  return Object.entries(value).flatMap(([key, inner]) => {
    const deeper = leavesOf(inner, [...above, key])
    return deeper.length > 0 ? deeper : [[[...above, key], inner]]
  })
}

function originsOf(sources: Source[]): ResolvedSetting['from'] {
  const origins = sources.map(({ kind, name, place }) => ({ kind, name, source: formatPlace(place) }))
  return origins.length > 1 ? [...new Map(origins.map(each => [`${each.kind} ${each.name}`, each])).values()] : origins
}

/** With `get`, the name of the one value that is wanted, a fault in another section is no obstacle. */
export function resolvedOf(
  plan: Plan,
  { showSecrets = false, get }: { showSecrets?: boolean | undefined; get?: string | undefined },
): Resolved {
  const shown = (text: string): string => (showSecrets ? text : maskPatterns(text))

  function settingsOf(section: PlanSection): ResolvedSettings {
    return Object.fromEntries(Object.keys(section.settings).map(key => [key, settingOf(section, key)]))
  }

  function settingOf({ settings, placeOf, sourcesOf }: PlanSection, key: string): ResolvedSetting {
    const [value, sources] = [settings[key], sourcesOf(key)]
    const setting = {
      value: plain(showSecrets ? value : maskSetting(key, value, sources)),
      source: formatPlace(placeOf(key)),
      from: originsOf(sources),
    }
    const places = leavesOf(value).map(([path]) => [path.join('.'), formatPlace(placeOf(key, ...path))])
    return places.length > 0 ? { ...setting, nested: Object.fromEntries(places) } : setting
  }

  function nodeOf(node: PlanNode): ResolvedNode {
    const named = { name: shown(node.name), source: formatPlace(node.placeOf()) }
    if (node.type === 'urlmap') {
      const mounts = node.mounts.map(({ host, prefix, node: app }) => ({
        host,
        prefix: prefix || '/',
        app: nodeOf(app),
      }))
      return { type: 'urlmap', ...named, mounts, notFound: node.notFound ? nodeOf(node.notFound) : null }
    }
    const factory = { ...named, use: shown(node.spec.text), settings: settingsOf(node) }
    return node.type === 'app' ? { type: 'app', ...factory } : { type: 'filter', ...factory, next: nodeOf(node.next) }
  }

  function sectionEntry(name: string): [string, ResolvedSettings][] {
    try {
      return [[name, settingsOf(plan.section(name)!)]]
    } catch (error) {
      // Another tool's section, or one that only holds anchors, need not make sense on its own.
      const isWanted = get === undefined || [name, name.replace(/:main$/, '')].some(each => get.startsWith(`${each}.`))
      if (isKnownSection(name) && isWanted) throw error
      return []
    }
  }

  const others = plan.sectionNames.filter(name => ![...APP_KINDS, 'filter'].includes(splitSectionName(name)[0]))
  return {
    file: shortPath(plan.file),
    pipeline: nodeOf(plan.root),
    sections: Object.fromEntries(others.flatMap(name => sectionEntry(name))),
  }
}

/** Every section's settings by its name, the pipeline's first. */
export function allSections({ pipeline, sections }: Resolved): [name: string, settings: ResolvedSettings][] {
  const found = new Map<string, [string, ResolvedSettings]>()
  function visit(node: ResolvedNode | null): void {
    if (node?.type === 'urlmap') return [...node.mounts.map(({ app }) => app), node.notFound].forEach(visit)
    if (node) found.set(`${node.type} ${node.name} ${node.source}`, [`${node.type}:${node.name}`, node.settings])
    if (node?.type === 'filter') visit(node.next)
  }
  visit(pipeline)
  return [...found.values(), ...Object.entries(sections)]
}

/** The app inside the filters; of a URL map, the one at `/`. */
function mainSettings(node: ResolvedNode | undefined): ResolvedSettings {
  if (node?.type === 'urlmap') return mainSettings(node.mounts.find(({ host, prefix }) => !host && prefix === '/')?.app)
  return node?.type === 'filter' ? mainSettings(node.next) : (node?.settings ?? {})
}

/** Values by every name that `--get` takes: the app's keys, `SECTION.KEY`, and the keys of `DEFAULT`. */
export function valuesByName(resolved: Resolved): Map<string, unknown> {
  const values = new Map<string, unknown>()
  function add(name: string, value: unknown): void {
    if (!values.has(name)) values.set(name, value)
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return
    for (const [key, inner] of Object.entries(value)) add(`${name}.${key}`, inner)
  }
  const addAll = (prefix: string, settings: ResolvedSettings = {}): void =>
    Object.entries(settings).forEach(([key, { value }]) => add(prefix + key, value))
  addAll('', mainSettings(resolved.pipeline))
  for (const [name, settings] of allSections(resolved)) {
    addAll(`${name}.`, settings)
    if (name.endsWith(':main')) addAll(`${splitSectionName(name)[0]}.`, settings)
  }
  addAll('', resolved.sections.DEFAULT)
  return values
}
