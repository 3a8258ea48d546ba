// The parts of Hono that the adapter reads.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { FetchHandler } from '../../model/index.ts'

export type Fetch = FetchHandler

export interface Context {
  env?: { incoming?: IncomingMessage; outgoing?: ServerResponse }
  finalized: boolean
  error: unknown
}

/** Hono has one of these for every function, middleware or handler. */
export interface HonoRoute {
  method: string
  path: string
  handler: Function & { __COMPOSED_HANDLER?: Function }
}

/** With a stash, a parameter's value is its index in the stash. */
export type MatchResult = [matches: [[Function, HonoRoute], Record<string, string | number>][], stash?: string[]]

export interface HonoRouter {
  match(method: string, path: string): MatchResult
}

export interface HonoApp {
  routes: HonoRoute[]
  router: HonoRouter
  fetch: Fetch
  errorHandler: (error: unknown, context: Context) => unknown
  notFound(handler: Function): unknown
  getPath(request: object, options: object): string
}

/** Asks with `in` first, because a strict proxy, such as a validated environment, throws on an unknown name. */
export function hasFetch(value: unknown): value is { fetch: Fetch } {
  return 'fetch' in Object(value) && typeof (value as { fetch: unknown }).fetch === 'function'
}

export function isApp(value: unknown): value is HonoApp {
  if (!hasFetch(value) || !('routes' in value)) return false
  return Array.isArray(value.routes) && typeof (value as Partial<HonoApp>).router?.match === 'function'
}

/** The user's function, where `route()` has wrapped it in a sub-app's error handling. */
export function targetOf(handler: HonoRoute['handler']): Function {
  return handler.__COMPOSED_HANDLER ? targetOf(handler.__COMPOSED_HANDLER) : handler
}
