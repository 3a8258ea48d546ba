import type { Site } from '../../base/index.ts'
import { isApp, routerOf, type Router } from './internals.ts'
import { alternativesOf, recordOf, remainderOf } from './layers.ts'
import { virtualHosts } from './recording.ts'
import { callsOf, takesMethod } from './route-calls.ts'

function childrenOf(router: Router): Router[] {
  return router.stack.flatMap(layer => {
    if (layer.route) return []
    const { fn } = recordOf(layer)
    return routerOf(virtualHosts.get(fn)?.target ?? fn) ?? []
  })
}

/** These routers and all that are mounted beneath them. */
export function withDescendants(routers: Router[]): Set<Router> {
  const all = new Set(routers)
  for (const router of all) for (const child of childrenOf(router)) all.add(child)
  return all
}

export function hasRoutes(router: Router): boolean {
  return [...withDescendants([router])].some(({ stack }) => stack.some(layer => layer.route))
}

export interface HiddenRouters {
  /** Those with routes that were built while loading, and that the app's stack does not reach. */
  all: Router[]
  /** Those of them that are no other app's either. */
  loose: Router[]
}

export function hiddenRouters(root: Router, built: object[]): HiddenRouters {
  const reached = withDescendants([root])
  const all = [...new Set(built.flatMap(one => routerOf(one) ?? []))].filter(one => !reached.has(one) && hasRoutes(one))
  const accountedFor = new Set([...built.filter(isApp).map(routerOf), ...all.flatMap(childrenOf)])
  return { all, loose: all.filter(router => !accountedFor.has(router)) }
}

export function firstSiteOf(router: Router): Site | null {
  const layer = router.stack[0]?.route?.stack[0] ?? router.stack[0]
  return (layer && recordOf(layer).registration?.site) ?? null
}

/** Whether a router has a route for this request. */
export function hasRouteFor(router: Router, path: string, method: string, above: Router[] = []): boolean {
  return router.stack.some(layer => {
    const { route } = layer
    if (route) return layer.match(path) && callsOf(route).some(call => takesMethod(route, call, method))
    const record = recordOf(layer)
    const child = routerOf(record.fn)
    if (!child || above.includes(child)) return false
    return alternativesOf(router, layer, record.path).some(alternative => {
      const match = alternative.match(path)
      const rest = match && remainderOf(layer, path, match)
      return rest !== undefined && hasRouteFor(child, rest, method, [...above, router])
    })
  })
}
