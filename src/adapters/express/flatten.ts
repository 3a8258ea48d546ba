import type { Layer } from '../../model/index.ts'
import {
  layerFor,
  middlewareFor,
  opaqueRouteFor,
  routeFor,
  type LayerEntry,
  type Registered,
  type RouteEntry,
} from '../common/order/entries.ts'
import { mentions } from '../../source/index.ts'
import { provablyEnds, seemsToEnd } from '../common/order/purpose.ts'
import { isEndpoint, routersBehind } from '../common/order/hand-off.ts'
import { hostCondition, rootScope, type Params, type Position, type Scope } from '../common/paths/scope.ts'
import { paramNames } from '../common/paths/shape.ts'
import { viewNameOf } from '../common/naming/naming.ts'
import { standIns } from '../common/naming/represented.ts'
import { asPrefix, joinPaths, ROOT, type WholePath } from '../common/paths/whole-path.ts'
import { firstSiteOf, hasRouteFor, hasRoutes, type HiddenRouters } from './hidden-routers.ts'
import { isApp, routerOf, type ExpressRoute, type Router, type StackLayer } from './internals.ts'
import {
  alternativesOf,
  hasParamCallbacks,
  isBuiltIn,
  isErrorHandler,
  NEXT_INDEX,
  paramCallbacks,
  recordOf,
  remainderOf,
  type Alternative,
} from './layers.ts'
import { paramRegistrations, routeRegistrations, virtualHosts, type VirtualHost } from './recording.ts'
import { isLeftEarly, isMiddlewareForMethod, isMiddlewareInDisguise, picksErrors, skipsRoute } from './idioms.ts'
import { callsOf, takesMethod } from './route-calls.ts'

export type ExpressEntry =
  | (LayerEntry & { takes?(method: string): boolean })
  | (RouteEntry & {
      /** The parameters, if the path that is left in the route's scope matches. */
      match(path: string, method: string): Params | undefined
      takes(method: string): boolean
    })

/** Where a layer runs. */
type Place = Pick<LayerEntry, 'scope' | 'path' | 'test' | 'isPrefix'>

/** A router in one of the places where it is mounted. */
interface Visit {
  router: Router
  scope: Scope
  above: Router[]
  /** A `param` callback runs once in a router, so it is one layer wherever it shows. */
  paramLayers: Map<string, Layer[]>
}

function conditionOf({ host, vhost }: VirtualHost): ReturnType<typeof hostCondition> {
  let isTaken = false
  const matcher = vhost(host, () => (isTaken = true))
  return hostCondition(host, name => {
    matcher({ headers: { host: name } }, {}, () => (isTaken = false))
    return isTaken
  })
}

/** Lays the tree of routers out in running order. */
export class Flattening {
  readonly entries: ExpressEntry[] = []
  #hidden: HiddenRouters
  #handedTo = new Set<Router>()
  #hasRoutes: boolean

  constructor(root: Router, hidden: HiddenRouters) {
    this.#hidden = hidden
    this.#hasRoutes = hasRoutes(root)
    const scope = rootScope()
    this.#addRouter(root, scope, [])
    for (const router of hidden.loose.filter(one => !this.#handedTo.has(one))) {
      const entry = opaqueRouteFor(scope, ROOT, '<router not seen mounted>', firstSiteOf(router), true)
      this.entries.push({ ...entry, match: () => undefined, takes: () => true })
    }
  }

  #addRouter(router: Router, scope: Scope, above: Router[]): void {
    const visit: Visit = { router, scope, above: [...above, router], paramLayers: new Map() }
    for (const layer of router.stack) {
      if (isBuiltIn(router, layer)) continue
      const { route } = layer
      for (const alternative of alternativesOf(router, layer, route ? route.path : recordOf(layer).path)) {
        if (route) this.#addRoute(visit, layer, route, alternative)
        else this.#addUse(visit, layer, alternative)
      }
    }
  }

  #paramLayers({ router, scope, paramLayers }: Visit, path: WholePath): Layer[] {
    if (!hasParamCallbacks(router)) return []
    return paramNames(path.parts).flatMap(name => {
      const layers =
        paramLayers.get(name) ??
        paramCallbacks(router, name).map(fn => ({
          ...layerFor({ fn, registration: paramRegistrations.get(fn) }, scope.path, 'param'),
          stage: `:${name}`,
        }))
      paramLayers.set(name, layers)
      return layers
    })
  }

  #addRoute(visit: Visit, layer: StackLayer, route: ExpressRoute, alternative: Alternative): void {
    const { scope } = visit
    const path = joinPaths(scope.path, alternative.path)
    const match = (rest: string): Params | undefined => alternative.match(rest)?.params
    const calls = callsOf(route)
    if (route.stack.length === 0) {
      const entry = routeFor({ scope, path, methods: ['*'], handler: undefined, nextIndex: NEXT_INDEX })
      entry.route.site = routeRegistrations.get(route)?.site ?? null
      this.entries.push({ ...entry, match, takes: () => true })
    }
    for (const call of calls) {
      const { handler, method } = call
      const role = handler && standIns.get(handler.fn)?.role
      if (role ? role !== 'handler' : !handler || isMiddlewareInDisguise(visit.router, layer, call, path)) {
        for (const added of call.functions)
          this.#addLayer(added, { scope, path, test: rest => !!match(rest), isPrefix: false })
        continue
      }
      const takes = (wanted: string): boolean => takesMethod(route, call, wanted)
      if (!role && isMiddlewareForMethod(visit.router, layer, call, alternative.path)) {
        const appliesTo = (target: RouteEntry): boolean => takes(target.route.methods[0]!)
        const place = { scope, path, test: (rest: string) => !!match(rest), isPrefix: false, appliesTo, takes }
        for (const added of call.functions) this.#addLayer(added, place, false)
        continue
      }
      const others = call.functions.filter(added => added !== handler)
      const own = [
        ...this.#paramLayers(visit, alternative.path),
        ...others.map(added => layerFor(added, path, isErrorHandler(added.fn) ? 'error-handler' : 'middleware')),
      ]
      const maySkip = (): boolean => own.some(({ fn }) => skipsRoute(fn!)) || visit.above.some(isLeftEarly)
      const entry = routeFor({
        scope,
        path,
        methods: [method?.toUpperCase() ?? '*'],
        handler,
        nextIndex: NEXT_INDEX,
        own,
        maySkip,
      })
      if (role) Object.assign(entry.route, { handler: handler!.fn, passesOn: false })
      this.entries.push({ route: entry.route, scope, path, own, match, takes })
    }
  }

  #addUse(visit: Visit, layer: StackLayer, alternative: Alternative): void {
    const { scope } = visit
    const added = recordOf(layer)
    const own = asPrefix(alternative.path)
    const path = joinPaths(scope.path, own)
    const enter = (outside: Position): Position | undefined => {
      const match = alternative.match(outside.path)
      const rest = match && remainderOf(layer, outside.path, match)
      return rest === undefined ? undefined : { path: rest, params: { ...outside.params, ...match!.params } }
    }
    const test = own.pattern ? (rest: string) => !!enter({ path: rest, params: {} }) : undefined
    const place = { scope, path, test, isPrefix: true, mayBeSkipped: () => visit.above.some(isLeftEarly) }
    for (const param of this.#paramLayers(visit, own))
      this.entries.push({ ...place, layer: param, ends: false, placed: false })

    const virtualHost = virtualHosts.get(added.fn)
    const target = virtualHost?.target ?? added.fn
    const conditions = virtualHost ? [...scope.conditions, conditionOf(virtualHost)] : scope.conditions
    const inner: Scope = { parent: scope, path, conditions, enter }
    const child = routerOf(target)
    if (child && !visit.above.includes(child)) this.#addRouter(child, inner, visit.above)
    else if (child) this.#addOpaque(inner, '<router mounted in itself>', added, true, () => false)
    else if (isApp(target)) return
    else if (virtualHost || target.name === 'mounted_app')
      this.#addOpaque(inner, layerFor(added, path).name, added, false)
    else this.#addFunction(added, place, inner, visit.router)
  }

  #addFunction(added: Registered, place: Place, inner: Scope, router: Router): void {
    const isPlain = !standIns.has(added.fn) && !isErrorHandler(added.fn)
    // A virtual host is an app of its own, whatever routes the others have.
    const appHasRoutes = inner.conditions.length > 0 ? hasRoutes(router) : this.#hasRoutes
    if (isPlain && seemsToEnd(added.fn, NEXT_INDEX) && isEndpoint(added.fn, place.path, appHasRoutes, NEXT_INDEX)) {
      const { route } = this.#addOpaque(inner, viewNameOf(added.fn, added.registration), added, false)
      route.passesOn = !provablyEnds(added.fn, NEXT_INDEX)
      return
    }
    const behind = isPlain ? routersBehind(added.fn, this.#hidden.all, routerOf) : []
    if (behind.length > 0) {
      for (const hidden of behind) this.#handedTo.add(hidden)
      const accepts = (rest: string, method: string): boolean =>
        behind.some(hidden => hasRouteFor(hidden, rest, method))
      this.#addOpaque(inner, layerFor(added, place.path).name, added, true, accepts)
    }
    this.#addLayer(added, place, behind.length === 0)
  }

  #addOpaque(
    scope: Scope,
    name: string,
    added: Registered,
    passesOn: boolean,
    accepts = (_path: string, _method: string) => true,
  ): RouteEntry {
    const entry = opaqueRouteFor(scope, scope.path, name, added.registration?.site ?? null, passesOn)
    entry.route.handler = added.fn
    this.entries.push({
      ...entry,
      match: (rest, method) => (accepts(rest, method) ? {} : undefined),
      takes: () => true,
    })
    return entry
  }

  #addLayer(added: Registered, place: Place, mayBePlaced = true): void {
    const standIn = standIns.get(added.fn)
    if (standIn) {
      if (standIn.role === 'layer') this.entries.push({ ...place, layer: standIn.layer, ends: false, placed: false })
    } else if (isErrorHandler(added.fn)) {
      const layer = layerFor(added, place.path, 'error-handler')
      // The `errorhandler` package, which sends stack traces to the client.
      if (mentions(added.fn, 'escapeHtmlBlock')) layer.debuggingAid = true
      const last = this.entries.at(-1)
      const isForMiddleware = !!last && 'layer' in last && picksErrors(added.fn)
      this.entries.push({
        ...place,
        layer,
        ends: seemsToEnd(added.fn, NEXT_INDEX + 1),
        placed: !isForMiddleware,
      })
    } else {
      const entry = { ...place, ...middlewareFor(added, place.path, NEXT_INDEX) }
      this.entries.push({ ...entry, placed: entry.placed && mayBePlaced })
    }
  }
}
