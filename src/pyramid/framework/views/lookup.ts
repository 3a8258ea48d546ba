import type { HttpRequest } from '../../../http/index.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'
import { passes } from '../predicates/predicate.ts'
import type { Route } from '../routing/route.ts'
import type { ViewEntry } from './types.ts'

/** The views that a request may reach under a name, in the order to try them. */
export function viewsFor(
  request: HttpRequest,
  name: string,
  context: unknown,
  alsoGlobal = false,
): readonly ViewEntry[] {
  const route = request.matchedRoute as Route | null
  const own = route?.views.candidates(name, context, request)
  if (own && !route!.useGlobalViews && !alsoGlobal) return own
  const global = request.registry.internals.views.candidates(name, context, request)
  return own ? own.concat(global) : global
}

export function exceptionViewsFor(request: HttpRequest, error: Error): readonly ViewEntry[] {
  const own = (request.matchedRoute as Route | null)?.exceptionViews?.candidates('', error, request) ?? []
  return own.concat(request.registry.internals.exceptionViews.candidates('', error, request))
}

export function chooseView(
  views: readonly ViewEntry[],
  request: HttpRequest,
  context: unknown,
  from = 0,
): MaybePromise<ViewEntry | undefined> {
  for (let index = from; index < views.length; index++) {
    const entry = views[index]!
    const ok = passes(entry.predicates, request, context)
    if (ok === true) return entry
    if (isPromise(ok)) return after(ok, passed => (passed ? entry : chooseView(views, request, context, index + 1)))
  }
  return undefined
}
