import { isAbsolute, join } from 'node:path'
import { callerSite, shortPath, UserError } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { encodePath } from '../../../http/encode.ts'
import type { Registry } from '../registry.ts'
import { inApp } from '../request/in-app.ts'
import { inWorkingFolder, isPackageSpec, segmentsWithin, tryLocate } from './asset-spec.ts'
import type { CacheBuster } from './cache-busters.ts'
import { overridden } from './overrides.ts'
import { assetsOf, type StaticFolder } from './state.ts'

export interface StaticUrlOptions {
  query?: ConstructorParameters<typeof URLSearchParams>[0] | Record<string, string | number | boolean>
  anchor?: string | undefined
}

export interface AssetMembers {
  /**
   * The URL of a file in a static view. Name it by `package:path`, by a path relative to the calling file, or by the
   * view's name and the path below it (`static/site.css`).
   */
  staticUrl(asset: string, options?: StaticUrlOptions): string
  /** The same without scheme and host, unless another server has the file. */
  staticPath(asset: string, options?: StaticUrlOptions): string
}

export const isUrl = (text: string): boolean => /^(?:https?:)?\/\//i.test(text)

/** The buster of the innermost folder that has one. */
export function busterFor(registry: Registry, path: string): CacheBuster | undefined {
  if (registry.settings['pyramid.prevent_cachebust']) return undefined
  const covering = [...assetsOf(registry).busters].filter(([folder]) => segmentsWithin(folder, path))
  return covering.sort(([a], [b]) => b.length - a.length)[0]?.[1]
}

type Reading = (view: StaticFolder) => string | undefined

/** The ways to read a name, best first. Finding the caller takes a stack trace, so it comes last where it can. */
function* readingsOf(asset: string, folders: StaticFolder[]): Generator<Reading> {
  const by = (file = inWorkingFolder()): Reading => {
    const path = tryLocate(asset, file)
    return () => path
  }
  if (asset.startsWith('.')) yield by(callerSite()?.file)
  for (const file of new Set(folders.map(view => view.from))) yield by(file)
  if (!isPackageSpec(asset)) {
    const named = asset.replace(/^\//, '')
    yield ({ name, folder }) =>
      `${named}/`.startsWith(`${name}/`) ? join(folder, named.slice(name.length)) : undefined
  }
  if (!isAbsolute(asset)) yield by(callerSite()?.file)
}

function find(folders: StaticFolder[], asset: string): { view: StaticFolder; segments: string[] } {
  for (const read of readingsOf(asset, folders)) {
    const matches = folders.flatMap(view => {
      const path = read(view)
      const segments = path && segmentsWithin(view.folder, path)
      return segments ? [{ view, segments }] : []
    })
    const [innermost] = matches.sort((a, b) => a.segments.length - b.segments.length)
    if (innermost) return innermost
  }
  const served = folders.map(({ name, folder }) => `${name} (${shortPath(folder)})`).join(', ')
  throw new UserError(`No static view serves "${asset}".`, {
    place: callerSite(),
    remedy: served ? `The static views are: ${served}.` : 'Add one with config.addStaticView(name, folder).',
  })
}

function urlOf(request: HttpRequest, asset: string, options: StaticUrlOptions, whole: boolean): string {
  const { registry } = inApp(request)
  const { view, segments } = find(assetsOf(registry).folders, asset)
  const path = join(view.folder, ...segments)
  const plain = segments.join('/')
  const buster = busterFor(registry, path)
  const busted = buster?.pregenerate({ file: overridden(registry, path), subpath: plain, viewName: view.name }, request)
  const subpath = busted?.subpath ?? plain

  let url: string
  if (isUrl(subpath)) url = subpath
  else if (view.routeName === null) url = `${view.name}/${encodePath(subpath)}`
  else
    url = request[whole ? 'routeUrl' : 'routePath'](view.routeName, {
      ...request.matchdict,
      subpath: subpath.split('/'),
    })
  if (whole && url.startsWith('//')) url = `${request.scheme}:${url}`
  if (asset.endsWith('/') && !url.endsWith('/')) url += '/'

  const query = new URLSearchParams(options.query as Record<string, string>)
  for (const [name, value] of Object.entries(busted?.query ?? {})) query.set(name, value)
  return url + (query.size > 0 ? `?${query}` : '') + (options.anchor ? `#${encodePath(options.anchor)}` : '')
}

export const assetMembers: AssetMembers & ThisType<HttpRequest> = {
  staticUrl(asset, options = {}) {
    return urlOf(this, asset, options, true)
  },
  staticPath(asset, options = {}) {
    return urlOf(this, asset, options, false)
  },
}
