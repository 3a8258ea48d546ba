import { readSettings, toList } from '../../../describe/index.ts'
import { UserError } from '../../../base/index.ts'
import type { Configurator } from '../../../index.ts'
import { SETTINGS_FILE } from '../../../base/keys.ts'
import { DescribeController } from './controller.ts'
import { WRITTEN_AS } from './describer.ts'

export type {
  Description,
  Document,
  DocumentFilter,
  Entry,
  EntryFilter,
  FormatOptions,
  Renderer,
} from '../../../describe/index.ts'
export { DescribeController } from './controller.ts'
export { Describer, type DescribeContext, type DescribeSettings } from './describer.ts'

/** Serves the app's description, once for each prefix in `describe.prefixes`. */
export async function includeme(config: Configurator): Promise<void> {
  const { settings } = config.registry
  const general = readSettings(settings, { prefix: 'describe' })
  const listed = toList(general.get('prefixes')?.value).map(String)
  const prefixes = listed.length > 0 ? listed : ['describe']
  for (const prefix of prefixes) {
    // One prefix may lie under another, as `describe.public` does under `describe`.
    const inner = prefixes.filter(other => other.startsWith(`${prefix}.`))
    const all = [...readSettings(settings, { prefix })]
    const own = new Map(all.filter(([, { key }]) => !inner.some(other => key.startsWith(`${other}.`))))
    const named = own.get('class') ?? general.get('class')
    const Controller = named ? await config.resolveSetting(named.value) : DescribeController
    if (typeof Controller !== 'function' || typeof Controller.prototype?.attach !== 'function') {
      throw new UserError(`${named!.key} names no controller.`, {
        place: named!.place,
        remedy: 'Name a class that extends DescribeController of pyramidion/describe.',
      })
    }
    const values = Object.fromEntries(Array.from(own, ([name, { value }]) => [name, value]))
    const given = { ...values, [WRITTEN_AS]: own, [SETTINGS_FILE]: Reflect.get(settings, SETTINGS_FILE) }
    new (Controller as typeof DescribeController)(given).attach(config, undefined, prefix)
  }
}
