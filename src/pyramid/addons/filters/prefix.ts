import { UserError } from '../../../base/index.ts'
import { asBool } from '../../../index.ts'
import { MOUNT, type Mount } from '../../../base/keys.ts'
import { textOf, type FilterSettings, type MarkedRequest, type Middleware } from './middleware.ts'

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i
const SCHEME = /^https?$/

function setting(settings: FilterSettings, key: string, valid: RegExp, remedy: string): string | undefined {
  const text = textOf(settings[key])
  if (text === undefined || valid.test(text)) return text
  throw new UserError(`The prefix filter's ${key} cannot be "${text}".`, { remedy })
}

/** The last entry is the one that the nearest proxy added; a client can write those before it. */
function forwarded(req: MarkedRequest, name: string, valid: RegExp): string | undefined {
  const last = String(req.headers[`x-forwarded-${name}`] ?? '')
    .split(',')
    .at(-1)!
    .trim()
  return valid.test(last) ? last : undefined
}

function withoutPrefix(url: string, path: string): string {
  const rest = url.slice(path.length)
  if (!url.startsWith(path) || !/^([/?]|$)/.test(rest)) return url
  return rest.startsWith('/') ? rest : `/${rest}`
}

/** Tells the app its public address behind a proxy, which may pass the prefix on or take it off. */
export function prefix(settings: FilterSettings = {}): Middleware {
  const written = setting(settings, 'prefix', /^[^?#:]*$/, 'Write a path such as /shop.') ?? ''
  const tidy = written
    .split('/')
    .flatMap(segment => (segment ? `/${segment}` : []))
    .join('')
  const path = encodeURI(tidy).replace(/%25(?=[\da-f]{2})/gi, '%')
  const scheme = setting(settings, 'scheme', SCHEME, 'Write http or https.')
  const host = setting(settings, 'host', HOST, 'Write a name such as shop.example.com, with a port or without.')
  const port = setting(settings, 'force_port', /^\d{1,5}$/, 'Write a number.')
  const trustsProxy = asBool(settings.translate_forwarded_server)

  const middleware: Middleware = function prefix(req, _res, next) {
    const mount: Mount = { ...req[MOUNT], scriptName: (req[MOUNT]?.scriptName ?? '') + path }
    if (trustsProxy) {
      mount.scheme = forwarded(req, 'proto', SCHEME) ?? forwarded(req, 'scheme', SCHEME) ?? mount.scheme
      mount.host = forwarded(req, 'host', HOST) ?? forwarded(req, 'server', HOST) ?? mount.host
      mount.clientAddress = forwarded(req, 'for', /^[\da-f:.]+$/i) ?? mount.clientAddress
    }
    if (scheme) mount.scheme = scheme
    if (host) mount.host = host
    if (port) mount.host = `${(mount.host ?? req.headers.host ?? 'localhost').replace(/:\d+$/, '')}:${port}`
    req[MOUNT] = mount
    req.url = withoutPrefix(req.url ?? '/', path)
    // Where Connect and Express look for the whole URL and for the prefix.
    req.originalUrl ??= mount.scriptName + req.url
    req.baseUrl = mount.scriptName
    next()
  }
  return Object.assign(middleware, { mountPrefix: path })
}
