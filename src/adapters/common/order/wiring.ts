// Works out which layers run for which routes.
import type { Layer, Placement, Route } from '../../../model/index.ts'
import type { Entry, LayerEntry, RouteEntry } from './entries.ts'
import { PathIndex, type Indexed } from '../paths/path-index.ts'
import { encloses, locator } from '../paths/scope.ts'
import { samplePaths } from '../paths/shape.ts'
import { onlyRedirects, sendsPage } from './purpose.ts'

const isErrorHandler = (layer: Layer): boolean => layer.kind === 'error-handler'

/** Tells whether a layer runs on every request to this route. */
function coverageOf(target: RouteEntry, paths: () => string[]): (entry: LayerEntry) => boolean {
  const { pattern } = target.path
  let samples: ReturnType<typeof locator>[] | undefined
  return entry => {
    if (entry.appliesTo?.(target) === false) return false
    if (entry.covers) return entry.covers(target)
    if (encloses(entry.scope, target.scope)) {
      if (!entry.test || (entry.isPrefix && `${pattern}/`.startsWith(`${entry.path.pattern}/`))) return true
    } else if (
      isErrorHandler(entry.layer) ||
      entry.scope.conditions.some(one => !target.scope.conditions.includes(one))
    ) {
      return false
    }
    samples ??= paths().map(path => locator(path.startsWith('/') ? path : `/${path}`))
    return samples.every(positionIn => {
      const position = positionIn(entry.scope)
      return position !== undefined && (entry.test?.(position.path) ?? true)
    })
  }
}

function covering(index: PathIndex<LayerEntry>, target: RouteEntry): Indexed<LayerEntry>[] {
  const { parts, exact } = target.path
  let paths: string[] | undefined
  const samples = (): string[] => (paths ??= samplePaths(exact ? parts : [...parts, { kind: 'rest', name: '' }]))
  const covers = coverageOf(target, samples)
  return index.near(index.isFlat ? '' : samples()[0]!, target.scope).filter(({ entry }) => covers(entry))
}

function isFrontEnd({ handler }: Route): boolean {
  return !!handler && (sendsPage(handler) || onlyRedirects(handler))
}

function placementsOf(entries: Entry[]): Map<LayerEntry, Placement> {
  const index = new PathIndex<LayerEntry>()
  const placements = new Map<LayerEntry, Placement>()
  entries.forEach((entry, order) => {
    if (!('layer' in entry) || !entry.placed) return
    index.add(entry, order)
    placements.set(entry, { reached: [], missed: [], passesOn: !entry.ends })
    if (entry.ends && entry.isProven?.() === false) placements.get(entry)!.isGuess = true
  })
  entries.forEach((target, routeOrder) => {
    if ('layer' in target || (target.route.opaque && target.route.passesOn)) return
    for (const { entry, order } of covering(index, target)) {
      // A router's closing not-found handler also stops later routes under the same path.
      const stopsAll = entry.ends && !isErrorHandler(entry.layer) && !entry.mayBeSkipped?.()
      if (!stopsAll && !(entry.owns?.(target) ?? encloses(entry.scope, target.scope))) continue
      const isReached = isErrorHandler(entry.layer) ? order > routeOrder : order < routeOrder
      placements.get(entry)![isReached ? 'reached' : 'missed'].push(target.route)
    }
  })
  for (const [{ layer }, placement] of placements) {
    // An API's error handler often stands between the API and the pages of its front end.
    if (isErrorHandler(layer) && placement.reached.length > 0)
      placement.missed = placement.missed.filter(route => !isFrontEnd(route))
  }
  return placements
}

function markAfterRoutes(entries: Entry[]): void {
  const [first, last] = [entries.findIndex(each => 'route' in each), entries.findLastIndex(each => 'route' in each)]
  entries.forEach((entry, order) => {
    if (first < 0 || order < first || !('layer' in entry)) return
    const { layer, ends } = entry
    const stopsRoute = (): boolean => entries.some(each => 'route' in each && each.route.middleware.includes(layer))
    if (order > last || isErrorHandler(layer) || (ends && !stopsRoute())) layer.afterRoutes = true
  })
}

/** Fills in each route's `middleware`, and each layer's `placement` and `afterRoutes`. */
export function wire(entries: Entry[]): void {
  const earlier = new PathIndex<LayerEntry>()
  let placements: Map<LayerEntry, Placement> | undefined
  entries.forEach((entry, order) => {
    if ('layer' in entry) {
      if (!isErrorHandler(entry.layer)) earlier.add(entry, order)
      const placement = (): Placement => (placements ??= placementsOf(entries)).get(entry)!
      // What a layer is for takes a parse to tell, and only `p check` asks.
      const get = (): unknown => (entry.answersLeftovers?.() ? undefined : placement)
      if (entry.placed) Object.defineProperty(entry.layer, 'placement', { get, enumerable: true, configurable: true })
    } else {
      const around = covering(earlier, entry).map(found => found.entry.layer)
      entry.route.middleware = [...new Set([...around, ...entry.own.filter(layer => !isErrorHandler(layer))])]
    }
  })
  markAfterRoutes(entries)
}
