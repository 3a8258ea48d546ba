import type { Settings } from './plan.ts'

export { asBool, asList, lookupSetting } from '../load/settings.ts'

export interface SettingsOptions {
  /** The values of `%(name)s`, as `name=value` gives them to a command. */
  vars?: Record<string, string> | undefined
}

type SectionOrOptions = string | (SettingsOptions & { section?: string | undefined }) | undefined

function argumentsOf(section: SectionOrOptions, options: SettingsOptions) {
  return typeof section === 'object' ? ([section.section, section.vars] as const) : ([section, options.vars] as const)
}

/** The settings that the app's factory would get, also through a pipeline. Loads no app code. */
export async function getAppSettings(
  uri: string,
  name?: SectionOrOptions,
  options: SettingsOptions = {},
): Promise<Settings> {
  return (await import('./read-settings.ts')).readAppSettings(uri, ...argumentsOf(name, options))
}

/** The settings of any section, such as `server:main`, `pshell` or one of your own. Loads no app code. */
export async function getSettings(
  uri: string,
  section?: SectionOrOptions,
  options: SettingsOptions = {},
): Promise<Settings> {
  return (await import('./read-settings.ts')).readSettings(uri, ...argumentsOf(section, options))
}
