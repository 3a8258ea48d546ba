// The model of the platform beneath, told in Nest's terms and with what Nest does inside each handler.
import type { AppModel, Candidate, Chain, Explanation, Layer, Probe, Route } from '../../model/index.ts'
import { layersMetByAll, visitingRequest } from '../fastify/connect-visits.ts'
import { comesAfterHandler } from '../fastify/internals.ts'
import { conditionsOf, needsOf, type Condition } from './conditions.ts'
import { SOURCES, type Endpoint } from './endpoint.ts'
import type { Enhancers, Kind } from './enhancers.ts'
import type { NestApp, Platform } from './internals.ts'
import { CORS, SECURITY } from './plumbing.ts'
import type { Recording } from './recording.ts'
import { schemaOf } from './schema.ts'
import { isExempt, securityLayers } from './security.ts'

interface Row {
  route: Route
  conditions: Condition[]
  enhancers?: Enhancers
  endpoint?: Endpoint
}

const BEFORE_HANDLER: Kind[] = ['guard', 'interceptor', 'pipe']

/** The platform's layers with the enhancers where they run among them. */
function withEnhancers(layers: Layer[], enhancersOf: (kind: Kind) => Layer[]): Layer[] {
  return [
    ...layers.filter(layer => !comesAfterHandler(layer)),
    ...BEFORE_HANDLER.flatMap(enhancersOf),
    ...enhancersOf('error-handler'),
    ...layers.filter(comesAfterHandler),
  ]
}

export class NestModel implements AppModel {
  readonly #beneath: AppModel
  readonly #recording: Recording
  readonly #app: NestApp
  readonly #platform: Platform
  readonly #isFastify: boolean
  /** By the route of the model beneath. */
  readonly #rows = new Map<Route, Row>()
  readonly #routes: Route[]
  #chain: Chain | undefined

  constructor(beneath: AppModel, recording: Recording, app: NestApp) {
    this.#beneath = beneath
    this.#recording = recording
    this.#app = app
    this.#platform = app.getHttpAdapter()
    this.#isFastify = this.#platform.getType() === 'fastify'
    for (const route of beneath.routes()) this.#rows.set(route, this.#row(route))
    this.#routes = [...this.#rows.values()].map(({ route }) => route)
  }

  routes(): Route[] {
    return this.#routes
  }

  /** The methods that have no row, as when Nest 7 has added an `@All()` as middleware. */
  unlisted(): Endpoint[] {
    const listed = new Set([...this.#rows.values()].map(({ endpoint }) => endpoint))
    return [...this.#recording.added].filter(endpoint => !listed.has(endpoint))
  }

  chain(): Chain {
    if (this.#chain) return this.#chain
    const globals = this.#recording.globals()
    const enhancersOf = (kind: Kind): Layer[] => {
      const own = [...this.#rows.values()].flatMap(
        ({ enhancers }) => enhancers?.[kind].filter(({ path }) => path !== null) ?? [],
      )
      const distinct = new Map(
        own.map(layer => [[layer.name, layer.path, layer.site?.file, layer.site?.line].join('\0'), layer]),
      )
      return kind === 'error-handler'
        ? [...distinct.values(), ...globals[kind].toReversed()]
        : [...globals[kind], ...distinct.values()]
    }
    // Nest decides where its routes and middleware go, so the order of the user's calls is no mistake of theirs.
    const layers = [...new Set(this.#withSecurity(this.#beneath.chain().chain))].map(
      ({ placement: _placement, ...layer }) => layer,
    )
    return (this.#chain = { mode: 'implicit', chain: withEnhancers(layers, enhancersOf) })
  }

  async explain(probe: Probe): Promise<Explanation> {
    const explanation = await this.#beneath.explain(probe)
    if (explanation.rejection) return explanation
    let answering: Row | undefined
    // Express goes on to the next route when a condition fails; on Fastify the router's choice is final.
    let isTaken = false
    const candidates = explanation.candidates.map((candidate): Candidate => {
      const row = this.#rows.get(candidate.route)!
      const predicates = [...candidate.predicates, ...this.#judge(row, candidate, probe)]
      const isWilling = candidate.verdict !== 'refused' && predicates.every(({ ok }) => ok)
      const verdict = !isWilling ? 'refused' : isTaken ? 'shadowed' : 'answers'
      if (verdict === 'answers') answering = row
      isTaken ||= verdict === 'answers' || (this.#isFastify && candidate.verdict === 'answers')
      return { ...candidate, route: row.route, predicates, verdict }
    })
    const globalFilters = (kind: Kind) => (kind === 'error-handler' ? this.#recording.globals()[kind].toReversed() : [])
    const chain = withEnhancers(
      this.#running(explanation.chain, probe),
      kind => answering?.enhancers?.[kind] ?? globalFilters(kind),
    )
    return { ...explanation, candidates, chain }
  }

  #judge({ conditions, enhancers }: Row, { params }: Candidate, probe: Probe): Candidate['predicates'] {
    const judged = conditions.map(({ text, holds }) => ({ text, ok: holds(probe) }))
    if (!enhancers || !this.#platform.requireNonEmptyParams) return judged
    const empty = Object.keys(params).filter(name => name !== '*' && params[name] === '')
    return [...judged, ...empty.map(name => ({ text: `${name} is not empty`, ok: false }))]
  }

  /** On Fastify, one hook runs CORS and then the security features. */
  #withSecurity(layers: Layer[]): Layer[] {
    if (!this.#app.securityHook) return layers
    const security = securityLayers(this.#app)
    return layers.flatMap(layer => (layer === SECURITY ? security : layer === CORS ? [layer, ...security] : layer))
  }

  /** Express has matched Nest's middleware by path only; Fastify's model has asked the middleware itself. */
  #running(beneath: Layer[], probe: Probe): Layer[] {
    const layers = this.#withSecurity(beneath).filter(layer => !isExempt(this.#app, layer, probe))
    if (this.#isFastify) return layers
    const visits: Layer[] = []
    const req = visitingRequest(probe, visits)
    for (const layer of layers) {
      const mounted = this.#recording.mounts.get(layer)
      if (mounted) mounted(req, {}, () => {})
      else visits.push(layer)
    }
    return visits
  }

  #row(beneath: Route): Row {
    const endpoint: Endpoint | undefined = beneath.handler && this.#recording.endpoints.get(beneath.handler)
    const address = { ...beneath, needs: endpoint ? needsOf(endpoint, beneath.needs) : beneath.needs }
    const middleware = layersMetByAll(address, probe => this.#running(beneath.middleware, probe))
    if (!endpoint) return { route: { ...address, middleware }, conditions: [] }
    const conditions = conditionsOf(endpoint)
    const enhancers = endpoint.enhancers(beneath.pattern)
    const route: Route = {
      ...address,
      view: endpoint.view,
      site: endpoint.site,
      middleware: [...middleware, ...BEFORE_HANDLER.flatMap(kind => enhancers[kind])],
      predicates: [...conditions.map(({ text }) => text), ...beneath.predicates],
      handler: endpoint.handler,
      passesOn: !this.#isFastify && endpoint.parameters.some(({ source }) => source === SOURCES.next),
      origin: undefined,
      metadata: () => [...endpoint.metadata(), ...(beneath.metadata?.() ?? [])],
      get schema() {
        return { ...schemaOf(endpoint, enhancers, beneath), ...beneath.schema }
      },
    }
    return { route, conditions, enhancers, endpoint }
  }
}
