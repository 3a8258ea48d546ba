import type { AppModel, Candidate, Chain, Explanation, Layer, Probe, Route } from '../../model/index.ts'
import { valueText } from '../common/recording/value-text.ts'
import { listChain, pathsOfUnprefixedScopes } from './chain.ts'
import { connectLayersMet, isHandOff, layersMetByAll } from './connect-visits.ts'
import { STAGES_AFTER_HANDLER, STAGES_BEFORE_HANDLER, STAGES_OF_FAILURE } from './internals.ts'
import { impliedHeadTest, notFoundRouterOf, routerOf } from './internals.ts'
import type { Constraints, Context, Fastify, Router, Stage } from './internals.ts'
import { CONNECT, Layers } from './layers.ts'
import { constraintText, Matcher } from './matching.ts'
import { inOrderTried } from './order.ts'
import type { AddedRoute } from './recording.ts'
import { schemaOf } from './schema.ts'
import { shapeOf } from './shape.ts'

const METHODS_OF_ALL = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE']
const AFTER_HANDLER = [...STAGES_AFTER_HANDLER, ...STAGES_OF_FAILURE]

export class FastifyModel implements AppModel {
  readonly #app: Fastify
  readonly #router: Router
  readonly #layers: Layers
  readonly #matcher: Matcher
  /** Several contexts may serve one route: its implied HEAD, its path with a trailing slash. */
  readonly #byContext = new Map<Context, Route>()
  readonly #contexts = new Map<Route, Context>()
  readonly #handOffs = new Map<Layer, Route>()
  readonly #routes: Route[]
  #chain: Chain | undefined

  constructor(app: Fastify) {
    this.#app = app
    this.#router = routerOf(app)
    this.#layers = new Layers(app)
    this.#matcher = new Matcher(app, this.#router)
    for (const [scope, path] of pathsOfUnprefixedScopes(app, this.#router)) this.#layers.limit(scope, path)
    this.#readRoutes()
    for (const { layer } of this.#layers.recording.uses.filter(isHandOff))
      this.#handOffs.set(layer, handOffRoute(layer))
    this.#routes = [...this.#handOffs.values(), ...inOrderTried([...this.#contexts.keys()])]
  }

  routes(): Route[] {
    return this.#routes
  }

  chain(): Chain {
    return (this.#chain ??= {
      mode: 'implicit',
      chain: listChain(this.#app, this.#layers, [...this.#contexts.values()]),
    })
  }

  async explain(probe: Probe): Promise<Explanation> {
    const { url, picked, matches, rejection } = await this.#matcher.lookUp(probe)
    const explanation = { context: null, viewName: '', subpath: [] }
    if (rejection) return { ...explanation, candidates: [], chain: [], rejection }

    const answering = picked && this.#byContext.get(picked)
    const byRoute = new Map<Route, Candidate>()
    for (const { context, method, params, predicates } of matches) {
      const route = this.#byContext.get(context)!
      if (byRoute.has(route)) continue
      const ok = method === probe.method
      if (!ok || route.methods[0] !== '*') predicates.unshift({ text: `method = ${route.methods.join(',')}`, ok })
      const wouldAnswer = answering && predicates.every(({ ok }) => ok)
      byRoute.set(route, {
        route,
        params,
        predicates,
        verdict: route === answering ? 'answers' : wouldAnswer ? 'shadowed' : 'refused',
      })
    }
    const candidates = [...byRoute.values()]
    // Among versions of one path the router picks the highest, wherever it stands.
    const firstWilling = candidates.findIndex(({ verdict }) => verdict !== 'refused')
    if (answering)
      candidates.splice(firstWilling, 0, ...candidates.splice(candidates.indexOf(byRoute.get(answering)!), 1))

    const context = picked ?? notFoundRouterOf(this.#app).find(probe.method, url)?.store
    const chain = context ? this.#chainOf(context, { ...probe, url }, !picked) : []
    const handOff = picked ? undefined : chain.map(layer => this.#handOffs.get(layer)).find(Boolean)
    if (handOff) candidates.unshift({ route: handOff, params: {}, verdict: 'answers', predicates: [] })
    return { ...explanation, candidates, chain }
  }

  #chainOf(context: Context, probe: Probe, isNotFound: boolean): Layer[] {
    const connect = () => connectLayersMet(context.server, this.#layers.recording.uses, probe)
    const notFound = isNotFound && this.#layers.notFoundHandler(context.server)
    return [
      ...this.#hooks(context, STAGES_BEFORE_HANDLER, connect),
      ...(notFound ? [notFound] : []),
      ...this.#hooks(context, AFTER_HANDLER, connect),
      ...this.#layers.errorHandlers(context.errorHandler, context.server, context).values(),
    ]
  }

  #hooks(context: Context, stages: readonly Stage[], connect: () => Layer[]): Layer[] {
    const found: Layer[] = []
    for (const stage of stages) {
      if (!context[stage]) continue
      for (const layer of this.#layers.hooksOfScope(context.server, stage)) {
        if (layer?.kind === CONNECT) found.push(...connect())
        else if (layer) found.push(layer)
      }
      found.push(...this.#layers.ownHooks(context, stage))
    }
    return found.flatMap(this.#layers.partsOf)
  }

  #readRoutes(): void {
    const { routes: recorded } = this.#layers.recording
    const isImpliedHead = impliedHeadTest()
    const byCall = new Map<AddedRoute | undefined, Route>()
    for (const { store: context, path, opts } of this.#router.routes) {
      if (this.#byContext.has(context)) continue
      // In an app that was built unwatched, an implied HEAD goes with the route before it.
      const added = recorded.get(context)
      let route = added?.twinOf || isImpliedHead(context) ? byCall.get(added?.twinOf) : undefined
      if (!route) {
        route = this.#route(context, path, opts.constraints ?? {})
        this.#contexts.set(route, context)
        byCall.set(added, route)
      }
      this.#byContext.set(context, route)
    }
  }

  #route(context: Context, path: string, constraints: Constraints): Route {
    const added = this.#layers.recording.routes.get(context)
    const pattern = added?.pattern ?? context.config.url ?? path
    const given = [context.config.method ?? []].flat()
    const methods = METHODS_OF_ALL.every(method => given.includes(method)) ? ['*'] : given
    const names = [added?.options.name, added?.options.config?.name, context.schema?.['operationId']]
    const route: Route = {
      name: names.find(name => typeof name === 'string') ?? null,
      pattern,
      shape: shapeOf(pattern),
      view: this.#layers.viewNameOf(added?.fn ?? context.handler, added),
      methods,
      site: this.#layers.siteOf(added?.site ?? null),
      middleware: [],
      predicates: Object.entries(constraints).map(([name, value]) => constraintText(name, value)),
      permission: null,
      opaque: false,
      handler: added?.fn,
      passesOn: false,
      needs: this.#needs(constraints),
      metadata: () => configOf(context),
    }
    const { uses } = this.#layers.recording
    const connect = () => layersMetByAll(route, probe => connectLayersMet(context.server, uses, probe))
    route.middleware = this.#hooks(context, STAGES_BEFORE_HANDLER, connect)
    // Only `p describe` reads it.
    if (context.schema)
      Object.defineProperty(route, 'schema', { enumerable: true, get: () => schemaOf(context, route) })
    return route
  }

  #needs({ host, version }: Constraints): Route['needs'] {
    const { strategies } = this.#router.constrainer
    const headers: Record<string, string> = {}
    if (typeof host === 'string' && !strategies['host']?.isCustom) headers['host'] = host
    if (typeof version === 'string' && !strategies['version']?.isCustom) headers['accept-version'] = version
    return Object.keys(headers).length > 0 ? { headers } : undefined
  }
}

/** What the route's `config` holds, which is what hooks read. Fastify puts the URL and the method there too. */
function configOf({ config: { url: _url, method: _method, ...given } }: Context): string[] {
  return Object.entries(given).flatMap(([key, value]) =>
    value === undefined ? [] : `config.${key} = ${valueText(value, key)}`,
  )
}

function handOffRoute({ name, path, site }: Layer): Route {
  const pattern = `${path?.replace(/\/$/, '') ?? ''}/*`
  const rest = { middleware: [], predicates: [], permission: null, opaque: true, passesOn: true }
  return { name: null, pattern, shape: shapeOf(pattern), view: name, methods: ['*'], site, ...rest }
}
