import { EXCVIEW, HttpException, asBool, asList, getLogger, lookupSetting } from '../../../index.ts'
import type { Configurator, Handler, HttpRequest } from '../../../index.ts'

const SECRET_HEADER = /auth|cookie|token|secret|key|signature/i
const isSpec = (entry: string): boolean => /[#/:]/.test(entry)

function detailsOf(request: HttpRequest): object {
  const headers = [...request.headers].map(([name, value]) => [name, SECRET_HEADER.test(name) ? '********' : value])
  const { clientAddress: client, matchedRoute, matchdict } = request
  return { client, route: matchedRoute?.name, matchdict: { ...matchdict }, headers: Object.fromEntries(headers) }
}

/** `kind` is a class, or the name of one. */
function isOfKind(error: unknown, kind: unknown): boolean {
  if (typeof kind === 'function') return error instanceof kind
  for (let prototype = Object(error); prototype; prototype = Object.getPrototypeOf(prototype)) {
    if (prototype.constructor?.name === kind) return true
  }
  return false
}

/** Logs each error that ends a request, with that request: uncaught, or turned into a 5xx by an exception view. */
export async function includeme(config: Configurator): Promise<void> {
  const setting = (name: string): unknown => lookupSetting(config.registry.settings, `exclog.${name}`)
  const resolved = async (entry: unknown): Promise<unknown> =>
    typeof entry === 'string' && isSpec(entry) ? config.resolveSetting(entry) : entry

  const log = getLogger(String(setting('logger_name') ?? 'exc_logger'))
  const ignored = [HttpException, ...(await Promise.all(asList(setting('ignore')).map(resolved)))]
  const wantsDetails = asBool(setting('extra_info'))
  const describe = await resolved(setting('get_message'))

  function report(error: unknown, request: HttpRequest): void {
    if (ignored.some(kind => isOfKind(error, kind))) return
    let message = `${request.method} ${request.url}`
    try {
      if (typeof describe === 'function') message = describe(request)
    } catch (failure) {
      log.error('exclog.get_message failed', failure)
    }
    log.error('%s', message, ...(wantsDetails ? [detailsOf(request)] : []), error)
  }

  function exclog(handler: Handler): Handler {
    return async request => {
      try {
        const response = await handler(request)
        if (request.exception && response.status >= 500) report(request.exception, request)
        return response
      } catch (error) {
        report(error, request)
        throw error
      }
    }
  }

  config.addTween(exclog, { name: 'exclog', over: EXCVIEW })
}
