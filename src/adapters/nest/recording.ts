// Notes which controller method or middleware each of the closures that Nest registers stands for.
import type { Tracer } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { standIns } from '../common/naming/represented.ts'
import { Endpoint } from './endpoint.ts'
import { globalEnhancers, type Enhancers } from './enhancers.ts'
import type { NestApp, Wrapper } from './internals.ts'
import { recordMiddleware, type Mounts } from './middleware.ts'

export interface Recording {
  /** By the function that the platform was given. */
  endpoints: WeakMap<Function, Endpoint>
  mounts: Mounts
  /** As they stood when the routes were added: later ones never run. */
  globals(): Enhancers
}

export const recordings = new WeakMap<object, Recording>()

export async function record(app: NestApp, tracer: Tracer | undefined): Promise<void> {
  let globals: Enhancers | undefined
  const tracing = tracer && new (await import('./trace.ts')).Tracing(app, tracer)
  const recording: Recording = {
    endpoints: new WeakMap(),
    mounts: recordMiddleware(app, tracing?.middlewareTracer),
    globals: () => (globals ??= globalEnhancers(app)),
  }
  recordings.set(app.getHttpServer(), recording)

  const { routerExplorer } = app.routesResolver
  const platform = app.getHttpAdapter()
  const byMethod = new Map<Wrapper, Map<string, Endpoint>>()
  let adding: Endpoint | undefined
  const whileAdding = (endpoint: Endpoint | undefined, work: () => unknown): unknown => {
    adding = endpoint
    try {
      return work()
    } finally {
      adding = undefined
    }
  }
  const link = (handler: Function): Function => {
    if (!adding) return handler
    recording.endpoints.set(handler, adding)
    standIns.set(handler, { role: 'handler' })
    return handler
  }

  intercept(routerExplorer, 'applyCallbackToRouter', ({ args: [, definition, controller, , paths, host], proceed }) => {
    const endpoint = new Endpoint(app, recording.globals(), controller, definition, { ...paths }, host)
    if (!byMethod.has(controller)) byMethod.set(controller, new Map())
    byMethod.get(controller)!.set(definition.methodName, endpoint)
    tracing?.traceEndpoint(endpoint)
    return whileAdding(endpoint, proceed)
  })
  // From version 12, routes may be sorted first and added afterwards.
  intercept(routerExplorer, 'registerResolvedRoute', ({ args: [, route], proceed }) =>
    whileAdding(byMethod.get(route.instanceWrapper)?.get(route.methodName), proceed),
  )
  intercept(routerExplorer.routerMethodFactory, 'get', ({ proceed }) => {
    const addRoute = proceed()
    return function (this: unknown, path: string, handler: Function) {
      return addRoute.call(this, path, link(handler))
    }
  })
  intercept(platform, 'requireNonEmptyParams', ({ proceed }) => link(proceed()))
  for (const name of ['setErrorHandler', 'setNotFoundHandler']) {
    intercept(platform, name, ({ args: [handler], proceed }) => {
      standIns.set(handler, { role: 'plumbing' })
      return proceed()
    })
  }
}
