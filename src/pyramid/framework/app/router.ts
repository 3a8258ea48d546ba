import { withoutStacks } from '../../../process/stackless.ts'
import { HttpNotFound, type HttpRequest, type HttpResponse } from '../../../http/index.ts'
import { decodePath } from '../../../http/path.ts'
import type { Class } from '../callables.ts'
import { BeforeTraversal, ContextFound, NewRequest } from '../events.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { matchRoute } from '../routing/route-table.ts'
import { findContext } from '../traversal/traverse.ts'
import { identifierFor } from '../security/index.ts'
import { chooseView, viewsFor } from '../views/lookup.ts'
import { callView } from '../views/respond.ts'
import type { ViewEntry } from '../views/types.ts'

/** What lies beneath a tween. */
export type Handler = (request: HttpRequest) => MaybePromise<HttpResponse>

export type Step = (request: HttpRequest) => unknown

/** The way from a request to its context, in two halves. Serving and explaining take the same steps. */
export interface Steps {
  /** Up to the choice of a route. */
  begin: Step[]
  route: Step
  locate: Step[]
}

function routeStep(request: HttpRequest): MaybePromise<void> {
  const path = decodePath(request.encodedPath)
  return matchRoute(request, path, request.registry.internals.routes.candidates(path))
}

/** Only the steps that this app needs. */
export function stepsOf(registry: Registry): Steps {
  const announce = (Event: Class & (new (request: HttpRequest) => object)): Step[] =>
    registry.internals.subscribers.want(Event) ? [request => registry.notify(new Event(request))] : []
  const identify = identifierFor(registry)
  return {
    begin: [...announce(NewRequest), ...(identify ? [identify] : [])],
    route: routeStep,
    locate: [...announce(BeforeTraversal), findContext, ...announce(ContextFound)],
  }
}

/** `MAIN`: finds the view and calls it. */
export function routerFor(registry: Registry): Handler {
  const { begin, route, locate } = stepsOf(registry)
  const { 'pyramid.debug_routematch': debugsRoutes, 'pyramid.debug_notfound': debugsNotFound } = registry.settings
  const debug = (): Promise<typeof import('../inspection/debug.ts')> => import('../inspection/debug.ts')
  const steps = [
    ...begin,
    route,
    ...(debugsRoutes ? [async (request: HttpRequest) => (await debug()).logRouteMatch(request)] : []),
    ...locate,
  ]

  function respond(entry: ViewEntry | undefined, request: HttpRequest): MaybePromise<HttpResponse> {
    if (entry) return callView(entry, request, request.context)
    if (!debugsNotFound) throw notFound()
    return debug().then(async ({ explainNotFound }) => Promise.reject(notFound(await explainNotFound(request))))
  }

  function resume(request: HttpRequest, from: number): MaybePromise<HttpResponse> {
    for (let index = from; index < steps.length; index++) {
      const result = steps[index]!(request)
      if (result !== undefined && isPromise(result)) return after(result, () => resume(request, index + 1))
    }
    const entry = chooseView(viewsFor(request, request.viewName, request.context), request, request.context)
    return isPromise(entry) ? after(entry, chosen => respond(chosen, request)) : respond(entry, request)
  }

  return request => (request.scriptedJob ? request.scriptedJob(request) : resume(request, 0))
}

/** Its stack would show only the router, and costs more than the rest of a request. */
function notFound(detail?: string): HttpNotFound {
  return withoutStacks(() => new HttpNotFound(detail))
}
