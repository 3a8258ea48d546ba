// Works out which layers run for which routes. Each route is tried only against the layers whose paths start as its own
// does, which keeps the work in step with the size of the answer.
import type { Layer, PathPart, Placement } from '../../model/index.ts'
import type { Entry, LayerEntry, RouteEntry } from './entries.ts'
import { encloses, locator } from './scope.ts'
import { samplePaths } from './shape.ts'
import type { WholePath } from './whole-path.ts'

const isErrorHandler = (layer: Layer): boolean => layer.kind === 'error-handler'

/** The keys `''`, `/a`, `/a/b` for the whole segments of text that a path starts with. */
function keysOf({ parts, exact }: WholePath): string[] {
  const segments = parts[0]?.kind === 'text' ? parts[0].text.toLowerCase().split('/').slice(1) : []
  const next = parts[1]?.kind === 'optional' ? parts[1].parts[0] : undefined
  const endsWhole = (parts.length === 1 && exact) || (parts.length === 2 && next?.kind === 'text' && next.text.startsWith('/'))
  if (!endsWhole || segments.at(-1) === '') segments.pop()
  const keys = ['']
  for (const segment of segments) keys.push(`${keys.at(-1)}/${segment}`)
  return keys
}

/** Tells whether a layer runs on every request to this route. */
function coverageOf(target: RouteEntry): (entry: LayerEntry) => boolean {
  const { parts, exact, pattern } = target.path
  const whole: PathPart[] = exact ? parts : [...parts, { kind: 'rest', name: '' }]
  let samples: ReturnType<typeof locator>[] | undefined
  return entry => {
    if (entry.admits?.(target) === false) return false
    if (encloses(entry.scope, target.scope)) {
      if (!entry.test || (entry.isPrefix && `${pattern}/`.startsWith(`${entry.path.pattern}/`))) return true
    } else if (isErrorHandler(entry.layer) || entry.scope.conditions.some(one => !target.scope.conditions.includes(one))) {
      return false
    }
    samples ??= samplePaths(whole).map(path => locator(encodeURI(path.startsWith('/') ? path : `/${path}`)))
    return samples.every(positionIn => {
      const position = positionIn(entry.scope)
      return position !== undefined && (entry.test?.(position.path) ?? true)
    })
  }
}

class LayerIndex {
  #byKey = new Map<string, { entry: LayerEntry; order: number }[]>()

  add(entry: LayerEntry, order: number): void {
    const key = keysOf(entry.path).at(-1)!
    const list = this.#byKey.get(key)
    if (list) list.push({ entry, order })
    else this.#byKey.set(key, [{ entry, order }])
  }

  covering(target: RouteEntry): { entry: LayerEntry; order: number }[] {
    const covers = coverageOf(target)
    return keysOf(target.path)
      .flatMap(key => this.#byKey.get(key) ?? [])
      .filter(({ entry }) => covers(entry))
      .sort((a, b) => a.order - b.order)
  }
}

function placementsOf(entries: Entry[]): Map<LayerEntry, Placement> {
  const index = new LayerIndex()
  const placements = new Map<LayerEntry, Placement>()
  entries.forEach((entry, order) => {
    if (!('layer' in entry) || !entry.placed) return
    index.add(entry, order)
    placements.set(entry, { reached: [], missed: [], passesOn: !entry.ends })
  })
  entries.forEach((target, routeOrder) => {
    if ('layer' in target || (target.route.opaque && target.route.passesOn)) return
    for (const { entry, order } of index.covering(target)) {
      if (!(entry.owns?.(target) ?? encloses(entry.scope, target.scope))) continue
      const isReached = isErrorHandler(entry.layer) ? order > routeOrder : order < routeOrder
      placements.get(entry)![isReached ? 'reached' : 'missed'].push(target.route)
    }
  })
  return placements
}

/** Fills in each route's `middleware` and each layer's `placement`. */
export function wire(entries: Entry[]): void {
  const earlier = new LayerIndex()
  let placements: Map<LayerEntry, Placement> | undefined
  entries.forEach((entry, order) => {
    if ('layer' in entry) {
      if (!isErrorHandler(entry.layer)) earlier.add(entry, order)
      if (entry.placed) entry.layer.placement = () => (placements ??= placementsOf(entries)).get(entry)!
    } else {
      const around = earlier.covering(entry).map(found => found.entry.layer)
      entry.route.middleware = [...new Set([...around, ...entry.own.filter(layer => !isErrorHandler(layer))])]
    }
  })
}
