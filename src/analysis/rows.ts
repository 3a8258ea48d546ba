// The JSON of the commands. Its fields are public for good.
import { formatPlace } from '../base/index.ts'
import type { Candidate, Layer, Route } from '../model/index.ts'

export interface RouteRow extends Pick<
  Route,
  'name' | 'pattern' | 'view' | 'methods' | 'predicates' | 'permission' | 'opaque'
> {
  source: string | null
  middleware: string[]
  annotations: string[]
}

/** What is written on a route that a name alone hides: its middleware's arguments, and its metadata. */
export function annotationsOf({ middleware, metadata }: Pick<Route, 'middleware' | 'metadata'>): string[] {
  return [...middleware.flatMap(layer => layer.annotation?.() ?? []), ...(metadata?.() ?? [])]
}

export const routeRow = (route: Route): RouteRow => rowWithSource(route, formatPlace(route.site))

export function rowWithSource(route: Route, source: string | null): RouteRow {
  const { name, pattern, view, methods, middleware, predicates, permission, opaque } = route
  return {
    name,
    pattern,
    view,
    methods,
    source,
    middleware: middleware.map(layer => layer.name),
    predicates,
    permission,
    opaque,
    annotations: annotationsOf(route),
  }
}

export interface LayerRow extends Pick<Layer, 'name' | 'kind' | 'path' | 'stage'> {
  source: string | null
}

export function layerRow({ name, kind, path, site, stage }: Layer): LayerRow {
  return { name, kind, path, source: formatPlace(site), ...(stage !== undefined && { stage }) }
}

export interface CandidateRow extends Omit<Candidate, 'route' | 'keepsRequest'>, Pick<Route, 'view' | 'permission'> {
  route: string | null
  pattern: string | null
  source: string | null
}

export function candidateRow({ route, params, verdict, predicates, access }: Candidate): CandidateRow {
  const { name, view, site, permission } = route
  const pattern = route.origin === 'traversal' && name === null ? null : route.pattern
  return {
    route: name,
    pattern,
    view,
    source: formatPlace(site),
    params: { ...params },
    verdict,
    predicates,
    permission,
    ...(access && { access }),
  }
}
