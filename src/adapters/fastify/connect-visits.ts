import type { Layer, Probe, Route } from '../../model/index.ts'
import { samplePaths } from '../common/paths/shape.ts'
import { MIDDIE, VISITS, type Use } from './connect-middleware.ts'
import { hidden, isWithin, keyOf, type Fastify } from './internals.ts'

/** A request that middleware lets past, noting itself in `visits`. */
export function visitingRequest({ method, url, headers }: Probe, visits: Layer[]): object {
  return { method, url, originalUrl: url, headers, [VISITS]: visits }
}

/** The Connect middleware that a request in this scope would run. */
export function connectLayersMet(scope: Fastify, uses: Use[], probe: Probe): Layer[] {
  if (uses.length === 0) return []
  if (keyOf(scope, MIDDIE)) {
    const visits: Layer[] = []
    const engine = hidden<{ run(req: object, res: object, next: () => void): void }>(scope, MIDDIE)
    engine.run(visitingRequest(probe, visits), {}, () => {})
    return visits
  }
  // @fastify/express mounts by prefix.
  const path = `${probe.url.split('?', 1)[0]}/`.toLowerCase()
  const isMet = ({ layer }: Use) => path.startsWith(`${layer.path?.replace(/\/?\*?$/, '').toLowerCase() ?? ''}/`)
  return uses.filter(use => isWithin(scope, use.scope) && isMet(use)).map(use => use.layer)
}

/** A whole Express router or app, which answers requests by routes of its own. */
export function isHandOff({ fn }: Use): boolean {
  return 'handle' in fn && typeof fn.handle === 'function'
}

/** The layers that every one of a route's requests meets, going by a sample of them. */
export function layersMetByAll(
  { shape, pattern, methods, needs }: Pick<Route, 'shape' | 'pattern' | 'methods' | 'needs'>,
  layersMet: (probe: Probe) => Layer[],
): Layer[] {
  const headers = { host: 'localhost', ...needs?.headers }
  const urls = (shape ? samplePaths(shape) : [pattern]).map(path => encodeURI(path || '/'))
  const [first = [], ...others] = (methods.includes('*') ? ['GET', 'POST'] : methods).flatMap(method =>
    urls.map(url => layersMet({ method, url, headers })),
  )
  return first.filter(layer => others.every(met => met.includes(layer)))
}
