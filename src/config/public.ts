import { variablesOf, type ConfigUri, type VariableOptions } from './arguments.ts'
import type { Settings } from './plan.ts'

export { asBool, asList, lookupSetting } from '../base/settings.ts'

export type SettingsOptions = VariableOptions

type SectionOrOptions = string | (SettingsOptions & { section?: string | undefined }) | undefined

function argumentsOf(uri: ConfigUri, section: SectionOrOptions, options: SettingsOptions) {
  const given = typeof section === 'object' ? section : { ...options, section }
  return [String(uri), given.section, variablesOf(given)] as const
}

/** The settings that the app's factory would get, also through a pipeline. Loads no app code. */
export async function getAppSettings(
  uri: ConfigUri,
  name?: SectionOrOptions,
  options: SettingsOptions = {},
): Promise<Settings> {
  return (await import('./read-settings.ts')).readAppSettings(...argumentsOf(uri, name, options))
}

/** The settings of any section, such as `server:main`, `pshell` or one of your own. Loads no app code. */
export async function getSettings(
  uri: ConfigUri,
  section?: SectionOrOptions,
  options: SettingsOptions = {},
): Promise<Settings> {
  return (await import('./read-settings.ts')).readSettings(...argumentsOf(uri, section, options))
}
