import type { Lines } from './formats/parsed.ts'
import type { PlanSection, Source } from './plan.ts'

export interface Setting {
  value: unknown
  sources: Source[]
  file: string
  lines: Lines
}

/** A section's settings one at a time, which costs far less than their object where there are very many. */
export interface SettingList {
  get(key: string): Setting | undefined
  keys(): Iterable<string>
  forEach(visit: (key: string, setting: Setting) => unknown): void
}

export interface ListedSection extends PlanSection {
  list?: SettingList | undefined
}

/** A module's variables have no list of their own. */
export function listOf(section: ListedSection): SettingList {
  if (section.list) return section.list
  const { settings, sourcesOf, placeOf } = section
  function get(key: string): Setting | undefined {
    const { file, line } = placeOf(key)
    return Object.hasOwn(settings, key)
      ? { value: settings[key], sources: sourcesOf(key), file, lines: { line } }
      : undefined
  }
  return {
    get,
    keys: () => Object.keys(settings),
    forEach: visit => Object.keys(settings).forEach(key => visit(key, get(key)!)),
  }
}
