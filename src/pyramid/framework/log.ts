import type { HttpRequest } from '../../http/index.ts'
import { getLogger, type Logger } from '../../logging/index.ts'

export function logFailure(what: string, request: HttpRequest, thrown: unknown): void {
  getLogger('pyramidion').error('%s %s %s', what, request.method, request.path, asError(thrown))
}

/** Whoever switches on a `pyramid.debug_*` setting wants to see its lines, whatever logging was set up. */
export function debugLogger(): Logger {
  const log = getLogger('pyramidion.debug')
  if (!log.hasHandlers()) log.addHandler('stderr')
  log.setLevel('debug')
  return log
}

export function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown
  const { inspect, types } = process.getBuiltinModule('node:util')
  if (types.isNativeError(thrown)) return thrown
  const error = new Error(`A value that is no Error was thrown: ${inspect(thrown)}`, { cause: thrown })
  error.stack = `Error: ${error.message}`
  return error
}
