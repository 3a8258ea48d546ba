import { statSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import { callerSite, formatPlace, shortPath, type Place } from '../../../base/index.ts'
import type { HttpRequest, HttpResponse } from '../../../http/index.ts'
import { getLogger } from '../../../logging/index.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { NO_PERMISSION_REQUIRED } from '../security/acl.ts'
import { readOptions } from '../configuration/read-options.ts'
import { inWorkingFolder, isPackageSpec, locate } from './asset-spec.ts'
import { QueryStringCacheBuster, type CacheBuster } from './cache-busters.ts'
import { assetsOf, type StaticFolder } from './state.ts'
import { isUrl } from './static-url.ts'

export interface StaticViewOptions {
  /** Seconds for which a file may be cached. By default an hour, and a year for a cache-busted URL. */
  cacheMaxAge?: number | null | undefined
  /** `true` puts a hash of the content in the query. */
  cacheBust?: boolean | CacheBuster | undefined
  /** The same, as Pyramid spells it. */
  cachebust?: boolean | CacheBuster | undefined
  /** The default permission does not apply to static views. */
  permission?: string | undefined
  /** The route's root factory, which gives the context that `permission` is checked on. */
  factory?: string | ((request: HttpRequest) => unknown) | (new (request: HttpRequest) => unknown) | undefined
  /** The file that stands for a folder; `index.html` by default. */
  index?: string | false | undefined
  /** Serves files whose names begin with a dot. */
  dotfiles?: boolean | undefined
  /** Follows links that lead out of the folder. */
  followSymlinks?: boolean | undefined
}

const KINDS = {
  cacheMaxAge: 'seconds',
  cacheBust: 'other',
  cachebust: 'other',
  permission: 'other',
  factory: 'other',
  index: 'other',
  dotfiles: 'flag',
  followSymlinks: 'flag',
} as const

function checkBuster(buster: CacheBuster, place: Place | null): void {
  if (typeof buster?.pregenerate === 'function') return
  const remedy = 'Pass new QueryStringCacheBuster(), or another object with a pregenerate method.'
  throw new ConfigurationError('This is no cache buster.', { place, remedy })
}

function addRouteAndView(config: Configurator, view: StaticFolder, label: string, options: StaticViewOptions): void {
  const { permission = NO_PERMISSION_REQUIRED, factory } = options
  const routeName = view.routeName!
  const staticView = async (request: HttpRequest): Promise<unknown> => {
    const { serveFile } = await import('./serve-file.ts')
    return serveFile(request, view, options, permission !== NO_PERMISSION_REQUIRED)
  }
  config.addRoute(routeName, view.name ? `/${view.name}/*subpath` : '/*subpath', { factory })
  config.addView(staticView, { routeName, permission, requireCsrf: false, label, origin: 'static' })
}

export function addStaticView(config: Configurator, name: string, path: string, given: StaticViewOptions): void {
  const place = config.callerPlace()
  const options = readOptions('addStaticView', given, KINDS, place)
  if (typeof name !== 'string') {
    const remedy = "Call it as addStaticView('static', './static')."
    throw new ConfigurationError('addStaticView takes a name for the URL and then a folder.', { place, remedy })
  }
  const folder = locate(path, place)
  const stats = statSync(folder, { throwIfNoEntry: false })
  if (stats && !stats.isDirectory()) {
    throw new ConfigurationError(`${shortPath(folder)} is a file, and a static view serves a folder.`, {
      place,
      remedy: 'Name its folder.',
    })
  }
  const trimmed = name.replace(isUrl(name) ? /\/+$/ : /^\/+|\/+$/g, '')
  const prefix = config.routePrefix.slice(1)
  const routeName = isUrl(name) ? null : `__${[prefix, trimmed].filter(Boolean).join('/')}/`
  const view: StaticFolder = { folder, from: place?.file ?? inWorkingFolder(), name: trimmed, routeName }

  const label = isPackageSpec(path) || isAbsolute(path) ? path : shortPath(folder)
  if (routeName) addRouteAndView(config, view, label.replace(/\/?$/, '/'), options)
  const chosen = options.cacheBust ?? options.cachebust
  const buster = chosen === true ? new QueryStringCacheBuster() : chosen
  if (buster) checkBuster(buster, place)
  config.action(routeName && `static view ${routeName}`, () => {
    const state = assetsOf(config.registry)
    state.folders = [...state.folders.filter(other => !routeName || other.routeName !== routeName), view]
    if (buster) state.busters.set(folder, buster)
    // Not an error: a build may make the folder later.
    if (!stats && routeName) {
      getLogger('pyramidion.static').warn(
        '%s: There is no folder %s to serve as /%s/. Unless a build makes it later, check its name: a path is relative to the file that names it.',
        formatPlace(place),
        shortPath(folder),
        trimmed,
      )
    }
  })
}

export interface StaticCallableOptions extends Pick<
  StaticViewOptions,
  'cacheMaxAge' | 'index' | 'dotfiles' | 'followSymlinks'
> {
  /** True by default. If false, the whole path of the request names the file. */
  useSubpath?: boolean | undefined
}

/** A view that serves a folder, for a route or a view name of your own. */
export function staticView(
  path: string,
  given: StaticCallableOptions = {},
): (request: HttpRequest<any>) => Promise<HttpResponse> {
  const place = callerSite(staticView)
  const { cacheMaxAge, index, dotfiles, followSymlinks } = KINDS
  const kinds = { cacheMaxAge, index, dotfiles, followSymlinks, useSubpath: 'flag' } as const
  const { useSubpath = true, ...options } = readOptions('staticView', given, kinds, place)
  const view: StaticFolder = {
    folder: locate(path, place),
    from: place?.file ?? inWorkingFolder(),
    name: '',
    routeName: null,
  }
  return async function staticView(request) {
    const { serveFile } = await import('./serve-file.ts')
    const segments = useSubpath ? request.subpath : request.pathInfo.split('/').filter(Boolean)
    // The view cannot see its own permission, so what a user is sent stays out of shared caches.
    const isPrivate = request.headers.has('cookie') || request.headers.has('authorization')
    return serveFile(request, view, options, isPrivate, segments)
  }
}

export function addCacheBuster(config: Configurator, path: string, buster: CacheBuster): void {
  const place = config.callerPlace()
  checkBuster(buster, place)
  const folder = locate(path, place)
  config.action(null, () => void assetsOf(config.registry).busters.set(folder, buster))
}
