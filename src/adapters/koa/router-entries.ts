import {
  layerFor,
  middlewareFor,
  routeFor,
  type LayerEntry,
  type Registered,
  type RouteEntry,
} from '../common/order/entries.ts'
import { flowOf } from '../../source/index.ts'
import type { Hit } from '../common/order/ordered-model.ts'
import { narrower } from '../common/paths/path-index.ts'
import { locator, type Scope } from '../common/paths/scope.ts'
import {
  asPrefix,
  hasWildcard,
  joinPaths,
  parseNewPath,
  parseOldPath,
  regexPath,
  ROOT,
  type WholePath,
} from '../common/paths/whole-path.ts'
import { routerOf, type Router, type RouterLayer } from './internals.ts'
import { callbackRegistrations, compositions, recordOf } from './recording.ts'

export const NEXT_INDEX = 1

/** A function of the user's, and the way to put another in its place. */
export interface Slot extends Registered {
  replace(wrap: (fn: Function) => Function): void
  /** The parameter that it is a callback for. */
  param?: string | undefined
}

/** Told of each function, with what it turned out to be. */
export type SlotSink = (slot: Slot, kind: string) => void

/** What the router's versions put in place of a path when `use` is given none. */
const ANY_PATH = /(?:\(\[\^\/\]\*\)|\(\.\*\)|\(\?:\\\/\|\$\)|\{\/\*rest\})$/
const MOST_METHODS = 20
const replaced = new WeakMap<Function[], Set<number>>()

/** The function at `index` of a list that may be mounted in several places, but is to be wrapped once. */
export function slotIn(list: Function[], index: number, registration: Registered['registration']): Slot {
  const replace: Slot['replace'] = wrap => {
    const done = replaced.get(list) ?? new Set()
    if (!done.has(index)) list[index] = wrap(list[index]!)
    replaced.set(list, done.add(index))
  }
  return { fn: list[index]!, registration, replace }
}

function parse(path: string | RegExp): WholePath {
  if (path instanceof RegExp) return regexPath(path)
  // The syntax changed in the middle of version 13, but few paths are valid in both and mean different things.
  return /\{[^\d]|(?:^|[^\w)])\*[A-Za-z_"]/.test(path) && !path.includes('(') ? parseNewPath(path) : parseOldPath(path)
}

function decomposed(slot: Slot): Slot[] {
  const composition = compositions.get(slot.fn)
  if (!composition) return [slot]
  return composition.list.flatMap((_, index) => decomposed(slotIn(composition.list, index, composition.registration)))
}

function slotsOf(router: Router, layer: RouterLayer): Slot[] {
  const record = recordOf(layer)
  return layer.stack.flatMap((fn, index) => {
    const slot = slotIn(layer.stack, index, record?.registration)
    const { param } = fn
    if (param === undefined) return decomposed(slot)
    const callback = fn._originalFn ?? [record?.router.params[param] ?? router.params[param] ?? fn].flat()[0]!
    return { ...slot, fn: callback, registration: callbackRegistrations.get(callback), param }
  })
}

/** An exclusive router runs one layer only: the last that matches, or the first with the fewest parameters. */
function inOrderTried({ stack, exclusive, opts }: Router): RouterLayer[] {
  if (!exclusive) return stack
  const routes = stack.filter(layer => layer.methods.length > 0)
  if (opts?.exclusive === 'specificity') return routes.sort((a, b) => a.paramNames.length - b.paramNames.length)
  return routes.reverse()
}

/** One `router.routes()` in one place. */
export class RouterEntries {
  readonly entries: (LayerEntry | RouteEntry)[] = []
  #layers = new Map<LayerEntry | RouteEntry, RouterLayer>()
  #entriesOf = new Map<RouterLayer, { order: number; entries: (LayerEntry | RouteEntry)[] }>()
  #near: ((path: string) => { layer: RouterLayer }[]) | undefined
  #router: Router
  #scope: Scope
  #sink: SlotSink

  constructor(router: Router, scope: Scope, sink: SlotSink) {
    this.#router = router
    this.#scope = scope
    this.#sink = sink
    for (const layer of inOrderTried(router)) {
      const slots = slotsOf(router, layer)
      const entries = layer.methods.length > 0 ? this.#route(layer, slots) : this.#use(layer, slots)
      this.#entriesOf.set(layer, { order: this.entries.length, entries })
      for (const entry of entries) {
        this.entries.push(entry)
        this.#layers.set(entry, layer)
      }
    }
  }

  #use(layer: RouterLayer, slots: Slot[]): LayerEntry[] {
    const scope = this.#scope
    const own = typeof layer.path === 'string' ? layer.path.replace(ANY_PATH, '') : layer.path
    const path = joinPaths(scope.path, asPrefix(parse(own)))
    const home = recordOf(layer)?.router
    const owns = (route: RouteEntry): boolean =>
      home === this.#router || home === recordOf(this.#layers.get(route)!)?.router
    return slots.map(slot => {
      this.#sink(slot, slot.param ? 'param' : 'middleware')
      const entry = middlewareFor(slot, path, slot.param ? NEXT_INDEX + 1 : NEXT_INDEX)
      if (slot.param) Object.assign(entry.layer, { kind: 'param', stage: `:${slot.param}` })
      // Some versions let `/users` run for `/users-old` too, so the index must not take the last segment as whole.
      const loose = { ...path, exact: false }
      const test = (rest: string): boolean => layer.match(rest)
      return {
        ...entry,
        path: loose,
        scope,
        test,
        owns,
        isPrefix: false,
        confined: true,
        placed: entry.placed && !slot.param,
      }
    })
  }

  #route(layer: RouterLayer, slots: Slot[]): (LayerEntry | RouteEntry)[] {
    const scope = this.#scope
    const path = joinPaths(scope.path, parse(layer.path))
    const isAll = layer.methods.length > MOST_METHODS
    const handler = slots.findLast(slot => !slot.param)
    // `router.all('/admin/*path', requireLogin)` is middleware in all but spelling.
    if (isAll && handler && hasWildcard(path.parts) && flowOf(handler.fn, NEXT_INDEX) === 'passes')
      return this.#use(layer, slots)

    for (const slot of slots) this.#sink(slot, slot === handler ? 'handler' : slot.param ? 'param' : 'middleware')
    const own = slots
      .filter(slot => slot !== handler)
      .map(slot => (slot.param ? { ...layerFor(slot, path, 'param'), stage: `:${slot.param}` } : layerFor(slot, path)))
    const methods = isAll
      ? ['*']
      : [...new Set(layer.methods)].filter(method => method !== 'HEAD' || !layer.methods.includes('GET'))
    const entry = routeFor({ scope, path, methods, handler, nextIndex: NEXT_INDEX, own })
    const registration = recordOf(layer)?.registration
    entry.route.name = layer.name ? String(layer.name) : null
    entry.route.site = registration?.site ?? null
    entry.route.takes = (method, whole) => {
      const position = layer.methods.includes(method) && locator(whole)(scope)
      return !!position && layer.match(position.path)
    }
    if (registration?.verb === 'redirect') entry.route.view = 'redirect'
    if (routerOf(handler?.fn)) entry.route.opaque = true
    return [entry]
  }

  /** The router's own matcher, over those of its layers that could match. */
  #match(path: string, method: string): ReturnType<Router['match']> {
    const router = this.#router
    const isWhole = ({ methods, opts }: RouterLayer): boolean =>
      methods.length > 0 && opts?.end !== false && !opts?.pathAsRegExp
    this.#near ??= narrower(router.stack.map(layer => ({ layer, path: isWhole(layer) ? parse(layer.path) : ROOT })))
    const { stack } = router
    router.stack = this.#near(path).map(({ layer }) => layer)
    try {
      return router.match(path, method)
    } finally {
      router.stack = stack
    }
  }

  /** A router's middleware runs only when one of its routes takes the request. */
  hits(rest: string, method: string): Hit[] {
    const path = this.#router.opts?.routerPath || rest
    const matched = this.#match(path, method)
    if (matched.path.length === 0) return []
    const byPath = matched.path.flatMap(layer => this.#entriesOf.get(layer) ?? []).sort((a, b) => a.order - b.order)
    const byMethod = new Set(matched.route ? matched.pathAndMethod : [])
    return byPath
      .flatMap(({ entries }) => entries)
      .flatMap((entry): Hit | [] => {
        const layer = this.#layers.get(entry)!
        if ('layer' in entry) return byMethod.has(layer) ? { entry } : []
        const unmet = entry.route.view === null ? 'has a handler' : undefined
        return { entry, params: layer.params(path, layer.captures(path), {}), takesMethod: byMethod.has(layer), unmet }
      })
  }
}
