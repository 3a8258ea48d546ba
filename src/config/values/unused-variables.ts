// A variable that the file does not read still reaches factories through `globalConfig`, so it is no error.
import { closest, printable } from '../../base/index.ts'
import type { Plan } from '../plan.ts'
import { resolvedOf, type ResolvedSetting } from '../resolved.ts'
import { allSections } from '../shown.ts'

type Variables = Record<string, string>

function settingsOf(plan: Plan): [key: string, setting: ResolvedSetting][] | undefined {
  try {
    return allSections(resolvedOf(plan, { showSecrets: true })).flatMap(([, settings]) => Object.entries(settings))
  } catch {
    // A faulty section troubles only the command that reads it.
    return undefined
  }
}

/** The variables that no value of the deployment file takes in. A module has no such values. */
export function unusedVariables(plan: Plan, vars: Variables): string[] {
  if (plan.isModule) return Object.keys(vars)
  const sources = settingsOf(plan)?.flatMap(([, { from }]) => from)
  return Object.keys(vars).filter(name => sources?.every(each => each.kind !== 'variable' || each.name !== name))
}

/** A notice for each unused variable that is named like a `%(name)s` or a key of the file, and was probably meant for it. */
export function variableNotices(plan: Plan, vars: Variables): string[] {
  const settings = settingsOf(plan)
  if (!settings) return []
  const places = new Map(
    settings.flatMap(([key, { source, nested = {} }]) => [
      [key, source] as const,
      ...Object.entries(nested).map(([path, place]) => [`${key}.${path}`, place] as const),
    ]),
  )
  const referenced = [
    ...Object.keys(plan.section('DEFAULT')?.settings ?? {}),
    ...settings.flatMap(([, { from }]) => from.filter(({ kind }) => kind !== 'environment').map(({ name }) => name)),
  ].filter(name => !Object.hasOwn(vars, name))
  return unusedVariables(plan, vars).flatMap(name => {
    const unused = `The deployment file does not use the variable "${name}".`
    const variable = places.has(name) ? undefined : closest(name, referenced)
    if (variable) return printable(`${unused} Did you mean "${variable}"?`)
    const key = places.has(name) ? name : closest(name, places.keys())
    if (!key) return []
    const guess = key === name ? '' : `Did you mean "${key}"? `
    return printable(`${unused} ${guess}To set it this way, write its value at ${places.get(key)} as %(${key})s.`)
  })
}
