// A controller's host and a route's version, which Nest checks in closures around the handler.
import type { Probe, Route } from '../../model/index.ts'
import { constraintText } from '../fastify/matching.ts'
import type { Endpoint } from './endpoint.ts'

/** Nest's `VersioningType`. */
const [URI, HEADER, MEDIA_TYPE] = [0, 1, 2]

export interface Condition {
  text: string
  holds(probe: Probe): boolean
}

/** Has Nest put its check around a function of ours, and sees whether a request gets through to it. */
function condition(text: string, wrap: (handler: () => boolean) => Function, keepsPort = false): Condition {
  let check: Function | undefined
  return {
    text,
    holds({ method, url, headers }) {
      const host = headers['host'] ?? ''
      const get = (name: string) => headers[name.toLowerCase()]
      const { pathname: path, searchParams } = new URL(`http://localhost${url}`)
      const hostname = keepsPort ? host : host.replace(/:\d+$/, '')
      const req = {
        method,
        url,
        originalUrl: url,
        path,
        query: Object.fromEntries(searchParams),
        headers,
        hostname,
        get,
        header: get,
      }
      try {
        return (check ??= wrap(() => true))(req, {}, () => false)
      } catch {
        // A custom version extractor refused the request.
        return false
      }
    },
  }
}

/** The version that a request must ask for, unless the path says it or any will do. */
function versionOf({ paths }: Endpoint): unknown {
  const version = paths.methodVersion || paths.controllerVersion
  const isChecked = paths.versioningOptions && paths.versioningOptions.type !== URI
  return isChecked && typeof version !== 'symbol' ? version : undefined
}

/** On Fastify the version is a constraint of the router's, and so is not among these. */
export function conditionsOf(endpoint: Endpoint): Condition[] {
  const { app, host, paths } = endpoint
  const explorer = app.routesResolver.routerExplorer
  const platform = app.getHttpAdapter()
  const isFastify = platform.getType() === 'fastify'
  const version = isFastify ? undefined : versionOf(endpoint)
  const conditions: Condition[] = []
  if (host) {
    const keepsPort = isFastify && platform.getInstance().version.startsWith('4.')
    conditions.push(
      condition(constraintText('host', host), handler => explorer.applyHostFilter(host, handler), keepsPort),
    )
  }
  if (version) {
    conditions.push(
      condition(constraintText('version', version), handler => explorer.applyVersionFilter(platform, paths, handler)),
    )
  }
  return conditions
}

export function needsOf(endpoint: Endpoint, beneath: Route['needs']): Route['needs'] {
  const headers = { ...beneath?.headers }
  const firstText = (value: unknown) => [value].flat().find(one => typeof one === 'string')
  const [host, version] = [firstText(endpoint.host), firstText(versionOf(endpoint))]
  const versioning = endpoint.paths.versioningOptions
  if (host) headers['host'] = host.replace(/:[A-Za-z_]\w*/g, 'any')
  if (version && versioning?.type === HEADER) headers[versioning.header!.toLowerCase()] = version
  if (version && versioning?.type === MEDIA_TYPE) headers['accept'] = `application/json;${versioning.key}${version}`
  return Object.keys(headers).length > 0 ? { headers } : undefined
}
