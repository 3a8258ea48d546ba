import type { HttpRequest } from '../../../http/index.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'
import { passes } from '../predicates/predicate.ts'
import { RouteIndex } from './route-index.ts'
import type { Route } from './route.ts'

export class RouteTable {
  /** In the order tried. */
  readonly byName = new Map<string, Route>()
  #index: RouteIndex | undefined
  #added = 0

  /** A route that replaces one of an earlier commit takes over its views, and goes last. */
  add(route: Route): void {
    const replaced = this.byName.get(route.name)
    if (replaced) Object.assign(route, { views: replaced.views, exceptionViews: replaced.exceptionViews })
    this.byName.delete(route.name)
    this.byName.set(route.name, route)
    route.rank = this.#added++
    this.#index = undefined
  }

  /** The routes that a decoded path may match, in the order to try them. */
  candidates(path: string): readonly Route[] {
    return (this.#index ??= new RouteIndex([...this.byName.values()].filter(route => !route.isStatic))).candidates(path)
  }
}

/** Gives the request the first of these routes whose pattern and predicates take it, with its matchdict. */
export function matchRoute(request: HttpRequest, path: string, routes: readonly Route[], from = 0): MaybePromise<void> {
  for (let index = from; index < routes.length; index++) {
    const route = routes[index]!
    const match = route.match(path)
    if (match === null) continue
    request.matchdict = match
    const ok = route.predicates.length === 0 || passes(route.predicates, request, { match, route })
    if (isPromise(ok)) {
      return after(ok, passed =>
        passed ? void (request.matchedRoute = route) : matchRoute(request, path, routes, index + 1),
      )
    }
    if (ok) return void (request.matchedRoute = route)
  }
  request.matchedRoute = null
  request.matchdict = {}
}
