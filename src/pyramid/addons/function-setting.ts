import { UserError } from '../../base/index.ts'
import { lookupSetting, type Configurator } from '../../index.ts'

/** The function that a setting holds, or names by a spec relative to the deployment file. */
export async function functionSetting<F>(
  config: Configurator,
  name: string,
  value = lookupSetting(config.registry.settings, name),
): Promise<F | undefined> {
  if (value === undefined || value === null || value === '') return undefined
  const found = await config.resolveSetting(value)
  if (typeof found === 'function') return found as F
  throw new UserError(`The setting ${name} names no function.`, { remedy: 'Write a spec such as ./file.ts#name.' })
}
