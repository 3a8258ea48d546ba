import { resolveAsset, type Configurator } from '../../../index.ts'
import { DEFAULT_FILE, loadFile } from './load.ts'

declare module '../../../index.ts' {
  interface Configurator {
    /** There once `pyramidion/zcml` is included. */
    loadZcml(file?: string): Promise<void>
  }
}

/**
 * Registers what a ZCML file declares. `file` is relative to the calling file, or an asset spec; by default it is the
 * setting `configure_zcml`, or else `configure.zcml`. It is an include: the calling code overrides it.
 */
export function loadZcml(config: Configurator, file?: string): Promise<void> {
  const place = config.callerPlace()
  const spec = file ?? String(config.registry.settings.configure_zcml ?? DEFAULT_FILE)
  // The include's own promise: if the caller forgets to await it, its failure comes out of makeApp.
  return config.include(included => loadFile(included, resolveAsset(spec, { from: place }), place))
}

export function includeme(config: Configurator): void {
  config.addDirective('loadZcml', loadZcml)
}
