import { statSync } from 'node:fs'
import { callerSite, messageOf, UserError } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { reloadOnChange } from '../../../load/hooks/loaded-files.ts'
import { readTextFile } from '../../../base/files/text-file.ts'
import { locate } from './asset-spec.ts'
import type { Asset, CacheBuster } from './cache-busters.ts'

const SHAPE = 'Write an object from names to built names, such as { "site.css": "site-1a2b3c.css" }.'

const plainPath = (path: string): string => path.replaceAll('\\', '/').replace(/^\.?\/(?!\/)/, '')

function lineOf(text: string, error: unknown): number | undefined {
  const position = /at position (\d+)/.exec(messageOf(error))?.[1]
  return position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length
}

function readManifest(file: string): Map<string, string> {
  const text = readTextFile(file)
  let parsed: unknown
  try {
    parsed = JSON.parse(text)
  } catch (error) {
    const place = { file, line: lineOf(text, error) }
    throw new UserError(`The manifest is not valid JSON: ${messageOf(error)}`, { place, remedy: SHAPE })
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed)) {
    throw new UserError('The manifest is no JSON object.', { place: { file }, remedy: SHAPE })
  }
  return new Map(
    Object.entries(parsed).map(([name, entry]) => {
      // Vite writes an object for each entry.
      const built: unknown = typeof entry === 'string' ? entry : entry?.file
      if (typeof built === 'string' && built.trim() !== '') return [plainPath(name).normalize(), built.trim()]
      throw new UserError(`The manifest's entry "${name}" names no file.`, { place: { file }, remedy: SHAPE })
    }),
  )
}

/** Takes built names from the JSON manifest of a bundler. An asset that it does not list keeps its name. */
export class ManifestCacheBuster implements CacheBuster {
  readonly #file: string
  readonly #reload: boolean
  #entries = new Map<string, string>()
  #stamp: string | undefined

  /** With `reload`, or `pyramid.reload_assets`, a new manifest is picked up; with `reload` it may also be missing. */
  constructor(manifest: string, { reload = false }: { reload?: boolean } = {}) {
    this.#file = locate(manifest, callerSite())
    this.#reload = reload
    if (reload) return
    reloadOnChange(this.#file)
    this.#entries = readManifest(this.#file)
  }

  pregenerate(asset: Asset, request: HttpRequest): { subpath?: string; query?: Record<string, string> } {
    const built = this.#current(request).get(asset.subpath.normalize())
    if (built === undefined) return {}
    const [path = '', query] = built.split('?')
    return { subpath: this.#below(asset, path), query: Object.fromEntries(new URLSearchParams(query)) }
  }

  isCurrent(asset: Asset, request: HttpRequest): boolean {
    const entries = [...this.#current(request)]
    return entries.some(([name, built]) => name !== asset.subpath && this.#below(asset, built) === asset.subpath)
  }

  /** webpack writes each name with its public path, `/static/site-1a2b3c.css`. */
  #below({ viewName }: Asset, built: string): string {
    return built.startsWith(`/${viewName}/`) ? built.slice(viewName.length + 2) : plainPath(built)
  }

  #current(request: HttpRequest): Map<string, string> {
    if (!this.#reload && !request.registry.settings['pyramid.reload_assets']) return this.#entries
    const stats = statSync(this.#file, { throwIfNoEntry: false })
    const stamp = stats && `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size}`
    if (stamp !== this.#stamp) this.#entries = stats ? readManifest(this.#file) : new Map()
    this.#stamp = stamp
    return this.#entries
  }
}
