// Names the hooks and handlers around a route. Fastify has already worked out which they are.
import type { Site } from '../../base/index.ts'
import type { Layer } from '../../model/index.ts'
import { ANONYMOUS } from '../common/naming/function-name.ts'
import { delegateOf } from '../../source/index.ts'
import { layerFacts } from '../common/naming/layer-facts.ts'
import { nameOf, viewNameOf } from '../common/naming/naming.ts'
import { packageAt } from '../common/naming/package-name.ts'
import { standIns } from '../common/naming/represented.ts'
import { hooksOf, isWithin, type Context, type ErrorHandler, type Fastify, type Stage } from './internals.ts'
import { Recording, recordings, type Added } from './recording.ts'

/** An inline function takes the name of the option that it is given as. */
const NAMES_ITS_PLACE =
  /^(?:handler|hook|on(?:Request|Send|Response|Error)|pre(?:Parsing|Validation|Handler|Serialization))$/
const RUNS_CONNECT_MIDDLEWARE = /^(?:runMiddie(?:WithPayload)?|runConnect)$/

/** The kind of the hook in whose place Connect middleware runs. No model shows it. */
export const CONNECT = 'connect'

export class Layers {
  readonly recording: Recording
  readonly #paths = new Map<Fastify, string>()
  readonly #parts = new WeakMap<Layer, Layer[]>()
  readonly #known = new Map<object, Layer | null>()
  readonly #ofScopes = new Map<Function[], (Layer | null)[]>()

  constructor(app: Fastify) {
    this.recording = recordings.get(app) ?? new Recording()
    for (const use of this.recording.uses) {
      if (use.registration) Object.assign(use.layer, this.#namesOf(use.fn, { ...use, site: use.layer.site }))
    }
  }

  /** Sets the `path` of a scope's layers, where its prefix does not say it. Comes before any of them is asked for. */
  limit(scope: Fastify, path: string): void {
    this.#paths.set(scope, path)
  }

  /** What a plugin from a package added counts as added where the user registered that plugin. */
  siteOf(site: Site | null): Site | null {
    const calls = this.recording.plugins.size > 0 ? this.recording.plugins.get(packageAt(site) ?? '') : undefined
    return (calls?.length === 1 && calls[0]) || site
  }

  /** A function goes by the name it was decorated under, else its own or written one, else by its package's. */
  nameOf(fn: Function, added: Added | undefined, naming = nameOf): string {
    const parts = this.recording.compositions.get(fn)?.parts
    if (parts) return `auth(${parts.map(part => this.nameOf(part, undefined)).join(', ')})`
    const owner = packageAt(added?.site)
    const call = owner ? undefined : added?.registration
    let name = this.recording.decorations.get(fn) ?? naming(fn, call)
    // In `route(getArtifact)` the options have a name where their handler has none.
    if (name === 'handler' && call?.verb === 'route') name = naming(fn, { ...call, args: [fn] })
    if (NAMES_ITS_PLACE.test(name) && !owner) name = delegateOf(fn) ?? name
    return owner && (name === ANONYMOUS || NAMES_ITS_PLACE.test(name)) ? owner : name
  }

  viewNameOf(fn: Function, added: Added | undefined): string {
    return this.nameOf(fn, added, viewNameOf)
  }

  /** A hook of @fastify/auth stands for the checks in it, where a request must pass them all. */
  readonly partsOf = (layer: Layer): Layer[] | Layer => this.#parts.get(layer) ?? layer

  /** The hooks of a scope, by position; `null` for those that are nothing of the user's. */
  hooksOfScope(scope: Fastify, stage: Stage): (Layer | null)[] {
    const hooks = hooksOf(scope, stage)
    let layers = this.#ofScopes.get(hooks)
    if (layers) return layers
    layers = hooks.map((fn, index) => {
      const calls = this.recording.hooks.get(fn)?.filter(call => call.stage === stage && isWithin(scope, call.scope))
      const added = calls?.[hooks.slice(0, index).filter(earlier => earlier === fn).length]
      const kind = RUNS_CONNECT_MIDDLEWARE.test(fn.name) && added ? CONNECT : 'hook'
      return this.#layer(added ?? fn, added ?? { fn, scope, site: null }, kind, stage)
    })
    this.#ofScopes.set(hooks, layers)
    return layers
  }

  /** The hooks that a route or a not-found handler has besides its scope's. */
  ownHooks(context: Context, stage: Stage): Layer[] {
    const inherited = hooksOf(context.server, stage).length
    const running = context[stage]
    if (!running || running.length <= inherited) return []
    const route = this.recording.routes.get(context)
    const added = route ?? this.recording.notFoundHandlers.get(context.server)
    // An implied HEAD has one more than its route: Fastify's own, which drops the body.
    const given = [(route?.twinOf ?? added)?.options[stage] ?? (added ? [] : running.slice(inherited))].flat()
    const path = (route?.twinOf ?? route)?.pattern ?? context.config.url ?? (context.server.prefix || null)
    return given.map(hook => {
      const fn = this.recording.wrapped.get(hook) ?? hook
      const origin = this.recording.injected.get(fn) ?? added
      const site = this.siteOf(origin?.site ?? null)
      return this.#noteParts(fn, { ...this.#namesOf(fn, origin), kind: 'hook', stage, path, site })
    })
  }

  /** A chain of error handlers, in the order that they get an error, without Fastify's default one. */
  errorHandlers(first: ErrorHandler, scope: Fastify, context?: Context): Map<ErrorHandler, Layer> {
    const layers = new Map<ErrorHandler, Layer>()
    const route = context && this.recording.routes.get(context)
    for (let link = first; Object.getPrototypeOf(link)?.func; link = Object.getPrototypeOf(link)) {
      const added = this.recording.errorHandlers.get(link)
      const own = !added && route?.options.errorHandler
      const layer = own
        ? { name: this.nameOf(own, route), kind: 'error-handler', path: route.pattern, site: this.siteOf(route.site) }
        : this.#layer(link, added ?? { fn: link.func!, scope, site: null }, 'error-handler')
      if (layer) layers.set(link, layer)
    }
    return layers
  }

  notFoundHandler(scope: Fastify): Layer | null {
    const added = this.recording.notFoundHandlers.get(scope)
    const layer = added ? this.#layer(added, added, 'not-found-handler') : null
    // It serves its whole prefix, not just its scope.
    if (layer) layer.path = scope.prefix || null
    return layer
  }

  #layer(key: object, added: Added, kind: string, stage?: Stage): Layer | null {
    const { fn, scope, site } = added
    if (this.#known.has(key)) return this.#known.get(key)!
    const standIn = standIns.get(fn)
    if (standIn) return standIn.role === 'layer' ? standIn.layer : null
    const path = scope.prefix || (this.#paths.get(scope) ?? null)
    const layer = { ...this.#namesOf(fn, added), kind, stage, path, site: this.siteOf(site) }
    this.#known.set(key, layer)
    return this.#noteParts(fn, layer)
  }

  #namesOf(fn: Function, added: Added | undefined): Pick<Layer, 'name'> & ReturnType<typeof layerFacts> {
    const facts = layerFacts(fn, added?.registration)
    const named = {
      ...facts,
      name: this.nameOf(fn, added),
      aliases: () => [facts.aliases(), packageAt(added?.site) ?? []].flat(),
    }
    const parts = this.recording.compositions.get(fn)?.parts
    if (!parts) return named
    // With the relation `or`, a request needs only one of them.
    return { ...named, wraps: () => ({ names: parts.map(part => this.nameOf(part, undefined)), calls: 'may-skip' }) }
  }

  #noteParts(fn: Function, layer: Layer): Layer {
    const { parts = [], needsAll } = this.recording.compositions.get(fn) ?? {}
    if (needsAll)
      this.#parts.set(
        layer,
        parts.map(part => ({ ...layer, ...this.#namesOf(part, undefined) })),
      )
    return layer
  }
}
