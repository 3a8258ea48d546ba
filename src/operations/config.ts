// The one question that runs no app code.
import { KNOWN_SETTINGS } from '../base/settings.ts'
import { readPlan } from '../config/index.ts'
import { resolvedOf, valuesByName, type Resolved } from '../config/resolved.ts'
import type { OpenOptions } from './opening/options.ts'

export interface ConfigOptions extends Pick<OpenOptions, 'uri' | 'vars' | 'section' | 'script'> {
  showSecrets?: boolean | undefined
}

export async function config(
  { uri, showSecrets = false, ...options }: ConfigOptions,
  notice: (message: string) => void,
): Promise<Resolved> {
  return resolvedOf(
    await readPlan(uri, { vars: options.vars, section: options.section, script: options.script, notice }),
    { showSecrets },
  )
}

/** By every name that `--get` takes, our own settings with their defaults. */
export function settingsByName(resolved: Resolved): Map<string, unknown> {
  const values = valuesByName(resolved)
  for (const [name, known] of Object.entries(KNOWN_SETTINGS)) {
    const written = [name, ...(known.oldNames ?? [])].find(each => values.has(each))
    values.set(name, written ? values.get(written) : known.default)
  }
  return values
}
