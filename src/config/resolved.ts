// A plan as plain data, with the origin of every setting: what `p config --json` prints.
import { formatPlace, shortPath } from '../base/index.ts'
import type { Plan } from './plan.ts'
import type { Setting, SettingList } from './setting-list.ts'
import { forEachLeaf, originsOf, shownPlan, type Origin, type ShowOptions, type Shown } from './shown.ts'

export interface ResolvedSetting {
  value: unknown
  /** The `path:line` of its key. */
  source: string
  /** What was substituted into it. */
  from: Origin[]
  /** Of a mapping: the `path:line` of each value within it, by its dotted name. */
  nested?: Record<string, string>
}

export type ResolvedSettings = Record<string, ResolvedSetting>

export interface Resolved extends Shown<ResolvedSettings> {
  file: string
}

function settingOf({ value, sources, file, lines }: Setting): ResolvedSetting {
  const setting = { value, source: formatPlace({ file, line: lines.line }), from: originsOf(sources) }
  const places: [string, string][] = []
  forEachLeaf(value, lines, (name, _, line) => places.push([name, formatPlace({ file, line })]))
  return places.length > 0 ? { ...setting, nested: Object.fromEntries(places) } : setting
}

function settingsOf(list: SettingList): ResolvedSettings {
  const entries: [string, ResolvedSetting][] = []
  list.forEach((key, setting) => entries.push([key, settingOf(setting)]))
  return Object.fromEntries(entries)
}

export function resolvedOf(plan: Plan, options: ShowOptions): Resolved {
  return { file: shortPath(plan.file), ...shownPlan(plan, options, settingsOf) }
}
