import { didYouMean } from '../../../base/index.ts'
import type { HttpRequest, Matchdict } from '../../../http/index.ts'
import { encodePath, encodeSegment } from '../../../http/encode.ts'
import { originOf } from '../../../http/request.ts'
import { generatePath } from '../routing/generate.ts'
import { resourcePath } from '../traversal/resources.ts'

type QueryValue = string | number | boolean | null | undefined
export type Query =
  | string
  | Iterable<readonly [string, QueryValue]>
  | Record<string, QueryValue | readonly QueryValue[]>

export interface UrlOptions {
  /** A list repeats its key; `undefined` and `null` are left out. */
  query?: Query | undefined
  anchor?: string | undefined
  /** Further path segments. */
  elements?: readonly (string | number)[] | undefined
  /** In place of the request's scheme, host and script name. */
  appUrl?: string | undefined
  scheme?: string | undefined
  host?: string | undefined
  port?: number | string | undefined
}

export interface ResourceUrlOptions extends UrlOptions {
  /** Go through this route, whose `*traverse` gets the resource's path. */
  routeName?: string | undefined
  routeParams?: Matchdict | undefined
}

export type ResourceUrlArgs =
  | [...elements: (string | number)[]]
  | [...elements: (string | number)[], options: ResourceUrlOptions]

function startOf(request: HttpRequest, { appUrl, scheme, host, port }: UrlOptions, whole: boolean): string {
  if (!whole) return request.scriptName
  if (appUrl !== undefined) return appUrl.replace(/\/$/, '')
  let address = host ?? request.host
  // The port of one scheme is not that of another.
  if (port !== undefined || (host === undefined && scheme !== undefined && scheme !== request.scheme)) {
    address = address.replace(/:\d*$/, '') + (port === undefined ? '' : `:${port}`)
  }
  return originOf(scheme ?? request.scheme, address) + request.scriptName
}

function formatQuery(query: Query): string {
  if (typeof query === 'string') return query.replace(/^\?/, '').replace(/[^\x21-\x7e]+|["#<>]/g, encodeSegment)
  const params = new URLSearchParams()
  for (const [name, values] of Symbol.iterator in query ? query : Object.entries(query)) {
    for (const value of [values].flat()) if (value !== undefined && value !== null) params.append(name, String(value))
  }
  return String(params)
}

/** Adds elements, query and anchor to a percent-encoded path or URL. */
export function withSuffixes(path: string, { elements = [], query, anchor }: UrlOptions): string {
  const more = elements.length === 0 ? '' : (path.endsWith('/') ? '' : '/') + elements.map(encodeSegment).join('/')
  const search = query ? formatQuery(query) : ''
  const url = `${path}${more}${search && `?${search}`}${anchor ? `#${encodePath(anchor)}` : ''}`
  // A value must not turn a path into the address of another site.
  return url.startsWith('//') ? `/%2F${url.slice(2)}` : url
}

/** `whole` asks for a URL, not a path. Options may also stand among the params, as `_query` and so on. */
export function routeUrl(
  request: HttpRequest,
  name: string,
  given: Matchdict,
  written: UrlOptions,
  whole: boolean,
): string {
  const { byName } = request.registry.internals.routes
  const route = byName.get(name)
  if (!route)
    throw new TypeError(`There is no route named "${name}". ${didYouMean(String(name), byName.keys())}`.trim())
  const options: UrlOptions = { ...written }
  for (const key in given) if (key[0] === '_') (options as Matchdict)[key.slice(1)] ??= given[key]
  let params = given
  if (route.pregenerator) params = route.pregenerator(request, (params = { ...given }), options) ?? params

  const owner = `the route "${name}" (${route.pattern})`
  const path = generatePath(route.parts, params, owner)
  if (!route.origin) return withSuffixes(startOf(request, options, whole) + path, options)
  if (!whole) throw new TypeError(`The route "${name}" is on another site, so it has no path here. Use routeUrl.`)
  const origin = route.origin.map(part =>
    part.kind === 'text' ? part.text : encodeURIComponent(generatePath([part], params, owner)),
  )
  return withSuffixes(origin.join('') + path, options)
}

export function currentRouteUrl(request: HttpRequest, params: Matchdict, options: UrlOptions, whole: boolean): string {
  if (!request.matchedRoute) throw new TypeError('No route matched this request, so it has no current route.')
  const query = options.query ?? params._query ?? request.queryString
  return routeUrl(request, request.matchedRoute.name, { ...request.matchdict, ...params }, { ...options, query }, whole)
}

/** A context that does not know its parent, such as a plain `Map`, is where traversal found it. */
function pathOf(resource: unknown, request: HttpRequest): string {
  const isUnplaced = resource === request.context && !request.context?.__parent__
  return isUnplaced ? resourcePath(resource, ...request.traversed) : resourcePath(resource)
}

export function resourceUrl(request: HttpRequest, resource: unknown, args: ResourceUrlArgs, whole: boolean): string {
  const written = (args.find(arg => typeof arg === 'object') ?? {}) as ResourceUrlOptions
  const options = {
    ...written,
    elements: [...(args as unknown[]).filter(arg => typeof arg !== 'object').map(String), ...(written.elements ?? [])],
  }
  const adapter = request.registry.internals.hooks.resourceUrlAdapters.find(resource)
  const path = adapter ? adapter(resource, request) : pathOf(resource, request).replace(/\/?$/, '/')
  if (options.routeName === undefined) return withSuffixes(startOf(request, options, whole) + path, options)
  const traverse = path.split('/').slice(1).map(decodeURIComponent)
  return routeUrl(request, options.routeName, { ...options.routeParams, traverse }, options, whole)
}
