// Notes which controller method or middleware each of the closures that Nest registers stands for.
import type { Tracer } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { standIns } from '../common/naming/represented.ts'
import { Endpoint, type PathMetadata } from './endpoint.ts'
import { globalEnhancers, type Enhancers } from './enhancers.ts'
import type { NestApp, Wrapper } from './internals.ts'
import { recordMiddleware, type Mounts } from './middleware.ts'
import { traceSecurity } from './security.ts'

export interface Recording {
  /** By the function that the platform was given. */
  endpoints: WeakMap<Function, Endpoint>
  /** Those that the platform was given. */
  added: Set<Endpoint>
  mounts: Mounts
  /** As they stood when the routes were added: later ones never run. */
  globals(): Enhancers
}

export const recordings = new WeakMap<object, Recording>()

/** Nest changes its own object later. Before version 8 it gives only the controller's whole path. */
const pathsOf = (given: PathMetadata | string): PathMetadata =>
  typeof given === 'string' ? { base: given } : { ...given }

export async function record(app: NestApp, tracer: Tracer | undefined): Promise<void> {
  let globals: Enhancers | undefined
  const tracing = tracer && new (await import('./trace.ts')).Tracing(app, tracer)
  const recording: Recording = {
    endpoints: new WeakMap(),
    added: new Set(),
    mounts: recordMiddleware(app, tracing?.middlewareTracer),
    globals: () => (globals ??= globalEnhancers(app)),
  }
  if (tracer) traceSecurity(app, tracer)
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
    recording.added.add(adding)
    standIns.set(handler, { role: 'handler' })
    return handler
  }

  intercept(routerExplorer, 'applyCallbackToRouter', ({ args: [, definition, controller, , paths, host], proceed }) => {
    const endpoint = new Endpoint(app, recording.globals(), controller, definition, pathsOf(paths), host)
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
      // Nest 12 puts the handler inside a function of its own.
      const undo = intercept(platform, 'use', ({ args: [first], proceed: use }) => {
        if (typeof first === 'function') standIns.set(first, { role: 'plumbing' })
        return use()
      })
      try {
        return proceed()
      } finally {
        undo()
      }
    })
  }
}
