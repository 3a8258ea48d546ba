import { formatPlace } from '../../../base/index.ts'
import type { AppModel, Candidate, Explanation, Layer, Probe } from '../../../model/index.ts'
import type { Entry, LayerEntry, RouteEntry } from './entries.ts'
import { encloses, type Params } from '../paths/scope.ts'
import { wire } from './wiring.ts'

/** An entry whose path the framework's matcher accepted, or the error that the matcher threw. */
export type Hit =
  | { entry: LayerEntry }
  | { entry: RouteEntry; params: Params; takesMethod: boolean; unmet?: string | undefined }
  | { rejection: string }

function predicatesOf(hit: Extract<Hit, { params: Params }>, probe: Probe): Candidate['predicates'] {
  const { route, scope } = hit.entry
  const predicates = scope.conditions.map(({ text, holds }) => ({ text, ok: holds(probe.headers) }))
  if (route.methods[0] !== '*') predicates.unshift({ text: `method = ${route.methods.join(',')}`, ok: hit.takesMethod })
  if (hit.unmet) predicates.push({ text: hit.unmet, ok: false })
  return predicates
}

function judge(hits: Iterable<Hit>, probe: Probe): Explanation {
  const candidates: Candidate[] = []
  const chain = new Set<Layer>()
  let last: Entry | undefined
  let rejection: string | undefined
  for (const hit of hits) {
    if ('rejection' in hit) {
      if (!last) rejection = hit.rejection
      break
    }
    if ('params' in hit) {
      const predicates = predicatesOf(hit, probe)
      if (last && 'layer' in last) {
        const place = last.layer.site ? ` (${formatPlace(last.layer.site)})` : ''
        predicates.push({ text: `passed on by ${last.layer.name}${place}`, ok: false })
      }
      const verdict = !predicates.every(({ ok }) => ok) ? 'refused' : last ? 'shadowed' : 'answers'
      candidates.push({ route: hit.entry.route, params: hit.params, verdict, predicates })
      if (verdict !== 'answers') continue
      last = hit.entry
      for (const layer of hit.entry.own) chain.add(layer)
    } else if (hit.entry.scope.conditions.every(({ holds }) => holds(probe.headers))) {
      const { layer, scope, ends, isProven } = hit.entry
      if (layer.kind === 'error-handler') {
        if (last && encloses(scope, last.scope)) chain.add(layer)
      } else if (!last) {
        chain.add(layer)
        if (ends && isProven?.() !== false) last = hit.entry
      }
    }
  }
  return { candidates, chain: [...chain], context: null, viewName: '', subpath: [], rejection }
}

/** The model of an app in which the first route that matches answers. `lookUp` gives hits in the order of `entries`. */
export function orderedModel(entries: Entry[], lookUp: (probe: Probe) => Iterable<Hit>): AppModel {
  wire(entries)
  const routes = entries.flatMap(entry => ('route' in entry ? entry.route : []))
  const chain = [...new Set(entries.flatMap(entry => ('layer' in entry ? entry.layer : [])))]
  return {
    routes: () => routes,
    chain: () => ({ mode: 'implicit', chain }),
    explain: async probe => judge(lookUp(probe), probe),
  }
}

export function pathnameOf(url: string): string {
  return url.replace(/[?#][^]*/, '')
}
