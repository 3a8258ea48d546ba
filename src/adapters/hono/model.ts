import type { AppModel, Tracer } from '../../model/index.ts'
import {
  layerFor,
  middlewareFor,
  routeFor,
  type LayerEntry,
  type Registered,
  type RouteEntry,
} from '../common/order/entries.ts'
import { functionName } from '../common/naming/function-name.ts'
import { callsTo } from '../../source/index.ts'
import { orderedModel } from '../common/order/ordered-model.ts'
import { rootScope, type Scope } from '../common/paths/scope.ts'
import { ROOT } from '../common/paths/whole-path.ts'
import { callsOf, isMount, NEXT_INDEX, takesEveryRequestOf, type Call } from './calls.ts'
import { definedSchema } from './defined-handlers.ts'
import { targetOf, type HonoApp } from './internals.ts'
import { lookUpIn, takes, type HonoEntry } from './look-up.ts'
import { parsePath, startOf } from './paths.ts'
import { errorRegistrations, notFoundHandlers, type Nesting } from './recording.ts'
import { hasSchemas, schemaIn } from './schema.ts'
import { traceHono } from './tracing.ts'

/** Hono's paths are whole, so a scope only says which sub-app something came from. */
class Scopes {
  readonly root = rootScope()
  /** Those of sub-apps with `onError`, each after the one around it. */
  readonly withErrorHandler: [Scope, Function][] = []
  #children = new Map<Scope, Map<Nesting, Scope>>()

  of(nestings: Nesting[]): Scope {
    return nestings.reduce((parent, nesting) => this.#child(parent, nesting), this.root)
  }

  #child(parent: Scope, nesting: Nesting): Scope {
    const children = this.#children.get(parent) ?? new Map<Nesting, Scope>()
    this.#children.set(parent, children)
    let scope = children.get(nesting)
    if (!scope) {
      const path = parsePath(`${parent.path.pattern}/${nesting.path}`.replace(/\/+/g, '/').replace(/\/$/, ''))
      children.set(nesting, (scope = { ...parent, parent, path }))
      if (nesting.errorHandler) this.withErrorHandler.push([scope, nesting.errorHandler])
    }
    return scope
  }
}

/** As `c => auth.handler(c.req.raw)` does. */
const handsRequestOn = (fn: Function): boolean =>
  ['fetch', 'handler'].some(name => callsTo(fn, name).some(({ args }) => args[0]?.slice(1).join('.') === 'req.raw'))

function routeEntry(call: Call, scope: Scope, app: HonoApp): HonoEntry {
  const { method, path: pattern, functions, registration, nestings } = call
  const path = parsePath(pattern)
  const handler = functions.at(-1)!
  const own = functions.slice(0, -1).map(added => layerFor(added, path))
  const entry = routeFor({
    scope,
    path,
    methods: [method === 'ALL' ? '*' : method],
    handler,
    nextIndex: NEXT_INDEX,
    own,
  })
  const { route } = entry
  const owner = nestings.at(-1)?.app ?? app
  // Only a description needs it, and writing it out is slow.
  if (hasSchemas(owner))
    Object.defineProperty(route, 'schema', {
      enumerable: true,
      get: () => schemaIn(owner, method, pattern.slice(scope.path.pattern.length), { app, pattern }),
    })
  else route.schema = definedSchema(targetOf(handler.line.handler))
  if (isMount(handler.fn)) {
    const mounted = registration?.verb === 'mount' ? (registration.args[1] as Function) : undefined
    Object.assign(route, {
      opaque: true,
      view: mounted ? functionName(mounted) : 'mount',
      handler: mounted,
      passesOn: false,
    })
  } else if (pattern.endsWith('*') && handsRequestOn(handler.fn)) route.opaque = true
  return { ...entry, line: handler.line }
}

function middlewareEntries(call: Call, scope: Scope): HonoEntry[] {
  const covers = ({ route }: RouteEntry): boolean => takesEveryRequestOf(call, route.methods[0]!, route.pattern)
  return call.functions.map(added => {
    const entry = middlewareFor(added, parsePath(call.path), NEXT_INDEX)
    return { ...entry, path: startOf(call.path), scope, covers, isPrefix: false, line: added.line }
  })
}

function closingEntry(added: Registered, scope: Scope, kind: string): LayerEntry {
  return { layer: layerFor(added, scope.path, kind), scope, path: ROOT, isPrefix: true, ends: true, placed: false }
}

export function readHono(
  app: HonoApp,
  errorHandler: Function | undefined,
): { model: AppModel; trace(tracer: Tracer): void } {
  const scopes = new Scopes()
  const calls = callsOf(app.routes)
  const entries = calls.flatMap(call =>
    (call.isRoute ? routeEntry : middlewareEntries)(call, scopes.of(call.nestings), app),
  )

  for (const entry of entries) {
    if ('route' in entry) entry.route.takes = (method, path) => takes(app, entry.line!, method, path)
  }

  const notFound = notFoundHandlers.get(app)
  if (notFound) entries.push(closingEntry(notFound, scopes.root, 'not-found'))
  const errorHandlers = scopes.withErrorHandler.toReversed()
  // In a copy of Hono that was not watched, its own error handler cannot be told from the user's.
  if (errorHandler && errorRegistrations.has(errorHandler)) errorHandlers.push([scopes.root, errorHandler])
  for (const [scope, fn] of errorHandlers) {
    entries.push(closingEntry({ fn, registration: errorRegistrations.get(fn) }, scope, 'error-handler'))
  }
  return {
    model: orderedModel(entries, lookUpIn(app, entries)),
    trace: tracer => traceHono(app, calls, tracer),
  }
}
