import { resolveAsset, type Configurator } from '../../index.ts'
import { DEFAULT_FILE, loadFile } from './load.ts'

declare module '../../index.ts' {
  interface Configurator {
    /** There once `pyramidion/zcml` is included. */
    loadZcml(file?: string): Promise<void>
  }
}

/**
 * Registers what a ZCML file declares. `file` is relative to the calling file, or an asset spec; by default it is the
 * setting `configure_zcml`, or else `configure.zcml`. It is an include: the calling code overrides it.
 */
export async function loadZcml(config: Configurator, file?: string): Promise<void> {
  const place = config.callerPlace()
  const path = resolveAsset(file ?? String(config.registry.settings.configure_zcml ?? DEFAULT_FILE), { from: place })
  await config.include(included => loadFile(included, path, place))
}

export function includeme(config: Configurator): void {
  config.addDirective('loadZcml', loadZcml)
}
