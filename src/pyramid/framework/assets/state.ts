import type { Registry } from '../registry.ts'
import type { CacheBuster } from './cache-busters.ts'

export interface StaticFolder {
  folder: string
  /** The file that registered it. */
  from: string
  /** Without slashes at its ends. */
  name: string
  /** Our route that serves it; `null` when `name` is the URL of another server. */
  routeName: string | null
}

export interface AssetState {
  folders: StaticFolder[]
  /** The latest first. */
  overrides: { replaced: string; replacement: string }[]
  busters: Map<string, CacheBuster>
}

export const assetsOf = (registry: Registry): AssetState =>
  registry.slot('assets', () => ({ folders: [], overrides: [], busters: new Map() }))
