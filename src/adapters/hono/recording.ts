// Hono's table has one line per function, and does not say which call added it, where, or through which sub-app.
import type { Registered } from '../common/order/entries.ts'
import { observeCalls, type Registration } from '../common/recording/registration.ts'
import { isDefaultErrorHandler } from './instances.ts'
import type { HonoApp, HonoRoute } from './internals.ts'

/** One call of `route()`. */
export interface Nesting {
  app: HonoApp
  path: string
  /** The sub-app's own, which covers its functions from then on. */
  errorHandler: Function | undefined
}

export interface RouteRecord {
  registration: Registration | undefined
  /** Outermost first. */
  nestings: Nesting[]
}

const FRAMEWORK = /[\\/]node_modules[\\/](?:hono|@hono[\\/]zod-openapi)[\\/]/
const VERBS = ['get', 'post', 'put', 'delete', 'options', 'patch', 'query', 'all', 'on', 'use']

export const routeRecords = new WeakMap<HonoRoute, RouteRecord>()
export const errorRegistrations = new WeakMap<Function, Registration>()
export const notFoundHandlers = new WeakMap<HonoApp, Registered>()

function observeAdding(owner: object, verb: string, app?: HonoApp): void {
  observeCalls(owner, verb, FRAMEWORK, (self: HonoApp, registration, proceed) => {
    const { routes } = app ?? self
    const before = routes.length
    const result = proceed()
    for (const route of routes.slice(before)) routeRecords.set(route, { registration, nestings: [] })
    return result
  })
}

/** Hono's registering functions belong to each instance, and may be called without it. */
export function recordApp(app: HonoApp, from?: HonoApp): void {
  const inherited = from && notFoundHandlers.get(from)
  if (inherited) notFoundHandlers.set(app, inherited)
  for (const verb of VERBS) observeAdding(app, verb, app)
  observeCalls(app, 'onError', FRAMEWORK, (_, registration, proceed, [fn]) => {
    if (typeof fn === 'function') errorRegistrations.set(fn, registration)
    return proceed()
  })
  observeCalls(app, 'notFound', FRAMEWORK, (_, registration, proceed, [fn]) => {
    notFoundHandlers.set(app, { fn, registration })
    return proceed()
  })
}

export function recordBase(prototype: object): void {
  observeAdding(prototype, 'mount')
  observeCalls(prototype, 'route', FRAMEWORK, (self: HonoApp & { _basePath: string }, _, proceed, [path, app]) => {
    const before = self.routes.length
    const result = proceed()
    const errorHandler = isDefaultErrorHandler(app.errorHandler) ? undefined : app.errorHandler
    const nesting: Nesting = { app, path: `${self._basePath}/${path}`, errorHandler }
    self.routes.slice(before).forEach((route, index) => {
      const inner = routeRecords.get(app.routes[index])
      routeRecords.set(route, { registration: inner?.registration, nestings: [nesting, ...(inner?.nestings ?? [])] })
    })
    return result
  })
}
