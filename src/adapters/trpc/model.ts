// The model of the framework beneath, with each mounted router's procedures in the place of its mount.
import type { AppModel, Candidate, Explanation, Layer, Probe, Route } from '../../model/index.ts'
import { pathnameOf } from '../common/order/ordered-model.ts'
import { samplePaths, tidyShape } from '../common/paths/shape.ts'
import { valueText } from '../common/recording/value-text.ts'
import { comesAfterHandler } from '../fastify/internals.ts'
import { kindOf, type Procedure } from './internals.ts'
import { mayServeTrpc, mountOf, type Mount } from './mounts.ts'
import { layersOf, loadLazyRouters, stepOf } from './procedures.ts'
import { schemaOfProcedure } from './schema.ts'

/** What the mount is called among a procedure's layers. It makes the context, and so may refuse a request too. */
export const MOUNT_NAME = 'tRPC'

/** A router in one place. It is the handler of a route, or else middleware. */
interface Mounted {
  mount: Mount
  route?: Route
  layer: Layer
  base: Pick<Route, 'pattern' | 'shape'>
  /** By method, the layers that every request to it meets. The last is its own. */
  before: Map<string, Layer[]>
  /** By what follows the base in a URL. */
  rows: Map<string, { route: Route; own: Layer[] }>
}

const withSlash = (path: string): string => `/${path}`.replace(/^\/+/, '/').replace(/\/$/, '')
const literal = (pattern: string): Mounted['base'] => ({ pattern, shape: [{ kind: 'text', text: pattern }] })

/** A mount's path without the wildcard or the parameter that takes the procedure's. */
function baseOfRoute({ pattern, shape }: Route, { basePath = '', endpoint }: Mount): Mounted['base'] {
  if (typeof endpoint === 'string') return literal(withSlash(endpoint))
  const base = pattern.replace(/\/?(?:\{?\/?\*\w*\}?|\(\.\*\)|:\w+(?:\{.*\}|\*)?)$/, '') + withSlash(basePath)
  if (!shape || !/[:*{]/.test(base)) return literal(base)
  const parts = shape.slice(0, -1)
  const last = parts.at(-1)
  return {
    pattern: base,
    shape: last?.kind === 'text' ? parts.with(-1, { ...last, text: last.text.replace(/\/$/, '') }) : parts,
  }
}

function mountsIn(beneath: AppModel): Mounted[] {
  const ofRoutes = beneath.routes().flatMap((route): Mounted[] => {
    const mount = mountOf(route.handler)
    if (!mount && mayServeTrpc(route.handler)) route.opaque = true
    if (!mount) return []
    const base = baseOfRoute(route, mount)
    const layer = { name: MOUNT_NAME, kind: 'middleware', path: base.pattern || null, site: route.site }
    return [{ mount, route, layer, base, before: new Map(), rows: new Map() }]
  })
  const ofLayers = beneath.chain().chain.flatMap((layer): Mounted[] => {
    const mount = mountOf(layer.fn)
    if (!mount) return []
    const above = layer.path?.replace(/\/\*$/, '') ?? ''
    const base = literal(withSlash(mount.endpoint ?? above + withSlash(mount.prefix ?? mount.basePath ?? '')))
    return [{ mount, layer, base, before: new Map(), rows: new Map() }]
  })
  return [...ofRoutes, ...ofLayers]
}

/** The framework's layers that a request meets before the mount, and the mount; and those that come after the answer. */
function around({ route, layer }: Mounted, chain: Layer[]): [Layer[], Layer[]] {
  const before = chain.filter(each => !comesAfterHandler(each))
  return [
    [...(route ? before : before.slice(0, Math.max(0, before.indexOf(layer)))), layer],
    chain.filter(comesAfterHandler),
  ]
}

/** What is in front of one procedure's path alone does not count, since a batch reaches it by another path. */
async function readLayersBefore(beneath: AppModel, mounted: Mounted): Promise<void> {
  const { route: outer, base, before } = mounted
  const url = encodeURI(samplePaths([...base.shape!, { kind: 'text', text: '/a,b' }])[0]!)
  for (const method of ['GET', 'POST']) {
    const { chain, candidates } = await beneath.explain({
      method,
      url,
      headers: { host: 'localhost', ...outer?.needs?.headers },
    })
    const isReached = !outer || candidates.some(({ route, verdict }) => route === outer && verdict === 'answers')
    before.set(method, around(mounted, isReached ? chain : outer.middleware)[0])
  }
}

function addRow(mounted: Mounted, path: string, procedure: Procedure): void {
  const { mount, route: outer, base, rows } = mounted
  const isMutation = kindOf(procedure) === 'mutation'
  const taken = isMutation ? ['POST'] : mount.allowMethodOverride ? ['GET', 'POST'] : ['GET']
  const methods = taken.filter(method => !outer || outer.methods.includes('*') || outer.methods.includes(method))
  if (methods.length === 0) return
  const ending = path.replaceAll('.', mount.router._def._config?.pathSeparator ?? '.')
  const shape = tidyShape([...base.shape!, { kind: 'text', text: `/${ending}` }])
  const own = layersOf(procedure).filter(layer => layer !== undefined)
  const { name: view, site } = stepOf(path, procedure)
  const route: Route = {
    name: null,
    pattern: `${base.pattern}/${ending}`,
    shape,
    view,
    methods,
    site: site ?? mounted.layer.site,
    middleware: [...mounted.before.get(isMutation ? 'POST' : 'GET')!, ...own],
    predicates: outer?.predicates ?? [],
    needs: outer?.needs,
    permission: null,
    opaque: false,
    within: outer?.pattern ?? `${base.pattern}/*`,
    passesOn: false,
    handler: procedure._def.resolver,
    metadata: () =>
      Object.entries(procedure._def.meta ?? {}).map(([key, value]) => `meta.${key} = ${valueText(value, key)}`),
    get schema() {
      return schemaOfProcedure(procedure, mount.router)
    },
  }
  rows.set(ending, { route, own })
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}

/** The row that a URL names. Of a batch, that is the first. */
function rowAt({ rows, base }: Mounted, { url }: Probe): { route: Route; own: Layer[] } | undefined {
  const segments = decoded(pathnameOf(url)).split('/')
  const depth = base.pattern.split('/').length
  if (!/[:*{]/.test(base.pattern) && segments.slice(0, depth).join('/').toLowerCase() !== base.pattern.toLowerCase())
    return undefined
  const ending = segments.slice(depth).join('/')
  return rows.get(/[?&]batch=1\b/.test(url) ? ending.split(',', 1)[0]! : ending)
}

function explainMount(explanation: Explanation, mounted: Mounted, probe: Probe): Explanation {
  const { candidates, chain } = explanation
  const outer = candidates.find(({ route }) => route === mounted.route)
  if (mounted.route ? !outer : !chain.includes(mounted.layer)) return explanation
  const row = rowAt(mounted, probe)
  const others = candidates.filter(each => each !== outer)
  if (!row) return mounted.mount.isWhole ? { ...explanation, candidates: others } : explanation

  const { route, own } = row
  const takesMethod = route.methods.includes(probe.method)
  const conditions = outer?.predicates.filter(({ text }) => !text.startsWith('method = ')) ?? []
  const isReached = !outer || outer.verdict === 'answers'
  const params = Object.fromEntries(
    route.shape!.flatMap(part => (part.kind === 'param' ? [[part.name, outer?.params[part.name]]] : [])),
  )
  const candidate: Candidate = {
    route,
    params,
    verdict: takesMethod ? (outer?.verdict ?? 'answers') : 'refused',
    predicates: [{ text: `method = ${route.methods.join(',')}`, ok: takesMethod }, ...conditions],
    keepsRequest: isReached && !takesMethod,
  }
  if (!isReached) return { ...explanation, candidates: candidates.map(each => (each === outer ? candidate : each)) }
  const [before, after] = around(mounted, chain)
  const later = others.map((each): Candidate => (each.verdict === 'answers' ? { ...each, verdict: 'shadowed' } : each))
  return {
    ...explanation,
    candidates: later.toSpliced(outer ? candidates.indexOf(outer) : 0, 0, candidate),
    chain: [...before, ...(takesMethod ? own : []), ...after],
  }
}

/** `undefined` where no router is mounted. */
export async function withProcedures(beneath: AppModel): Promise<AppModel | undefined> {
  const mounts = mountsIn(beneath)
  if (mounts.length === 0) return undefined
  const routes = [...beneath.routes()]
  for (const mounted of mounts) {
    const { mount, route, layer, rows } = mounted
    await loadLazyRouters(mount.router)
    await readLayersBefore(beneath, mounted)
    for (const [path, procedure] of Object.entries(mount.router._def.procedures)) addRow(mounted, path, procedure)
    const place = routes.findIndex(each => (route ? each === route : each.middleware.includes(layer)))
    routes.splice(
      place < 0 ? routes.length : place,
      route && mount.isWhole ? 1 : 0,
      ...Array.from(rows.values(), row => row.route),
    )
  }

  function ownLayers({ route, layer, rows }: Mounted): Layer[] {
    const own = new Set([...rows.values()].flatMap(row => row.own.filter(({ kind }) => kind === 'middleware')))
    return [...(route ? [layer] : []), ...[...own].map(each => ({ ...each, path: layer.path }))]
  }
  const { chain, ...rest } = beneath.chain()
  const end = chain.findLastIndex(layer => !comesAfterHandler(layer) && !layer.afterRoutes) + 1
  const whole = { ...rest, chain: chain.toSpliced(end, 0, ...mounts.flatMap(ownLayers)) }
  return {
    routes: () => routes,
    chain: () => whole,
    explain: async probe =>
      mounts.reduce((found, mounted) => explainMount(found, mounted, probe), await beneath.explain(probe)),
  }
}
