// An app whose order of registration is its running order, as one flat list of layers and routes.
import type { Site } from '../../../base/index.ts'
import type { Layer, Route, Step } from '../../../model/index.ts'
import { flowOf } from '../../../source/index.ts'
import { layerFacts } from '../naming/layer-facts.ts'
import { nameOf, viewNameOf } from '../naming/naming.ts'
import { unwrapped } from '../naming/wrappers.ts'
import type { Registration } from '../recording/registration.ts'
import type { Scope } from '../paths/scope.ts'
import { isEverything, joinPaths, literalPath, type WholePath } from '../paths/whole-path.ts'
import { isIndirect } from '../naming/written-arguments.ts'
import { answersLeftovers, provablyEnds, seemsToEnd } from './purpose.ts'

export interface LayerEntry {
  layer: Layer
  scope: Scope
  path: WholePath
  /** Whether it runs for the path that is left in its scope. Without this it runs for all. */
  test?: ((path: string) => boolean) | undefined
  /** Whether it runs on every request to a route, where `test` cannot tell. */
  covers?: ((route: RouteEntry) => boolean) | undefined
  /** Whether it runs for a route's methods, where it is not for all. */
  appliesTo?: ((route: RouteEntry) => boolean) | undefined
  /** It runs only for the routes of its very scope. */
  confined?: boolean | undefined
  /** Whether a route is under its router, where that is not the same as in its scope. */
  owns?: ((route: RouteEntry) => boolean) | undefined
  /** It runs for every path that starts with its own. */
  isPrefix: boolean
  /** It never hands a request on, for certain or as it seems. */
  ends: boolean
  /** Whether `ends` is certain. Without this it is. */
  isProven?: (() => boolean) | undefined
  /** Something before it may leave its router, so that a request gets past it after all. */
  mayBeSkipped?: (() => boolean) | undefined
  /** Its place among the routes says what it was meant for. */
  placed: boolean
  /** Whether it is rightly added after the routes all the same. */
  answersLeftovers?: (() => boolean) | undefined
}

export interface RouteEntry {
  route: Route
  scope: Scope
  path: WholePath
  /** The route's own middleware and error handlers. */
  own: Layer[]
}

export type Entry = LayerEntry | RouteEntry

/** A function of the user's, with the call that added it, if that was seen. */
export interface Registered {
  fn: Function
  registration: Registration | undefined
}

export function stepFor({ fn, registration }: Registered, kind: string): Step {
  return { name: (kind === 'handler' ? viewNameOf : nameOf)(fn, registration), kind, site: registration?.site ?? null }
}

export function layerFor(added: Registered, path: WholePath, kind = 'middleware'): Layer {
  const { fn, registration } = added
  const { aliases, annotation, wraps } = layerFacts(fn, registration)
  const { name, site } = stepFor(added, kind)
  return { name, kind, site, path: isEverything(path) ? null : path.pattern, fn, aliases, annotation, wraps }
}

/** The fields of a middleware's entry that follow from its function. */
export function middlewareFor(
  added: Registered,
  path: WholePath,
  nextIndex: number,
): Omit<LayerEntry, 'scope' | 'isPrefix'> {
  const layer = layerFor(added, path)
  const ends = seemsToEnd(added.fn, nextIndex)
  let isProven: boolean | undefined
  return {
    layer,
    path,
    ends,
    isProven: () => (isProven ??= provablyEnds(added.fn, nextIndex)),
    placed: true,
    answersLeftovers: () => !ends && answersLeftovers(added.fn, layer.name),
  }
}

function bareRoute(scope: Scope, path: WholePath, methods: string[], site: Site | null): Route {
  return {
    name: null,
    pattern: path.pattern || '/',
    shape: !path.exact ? null : path.parts.length > 0 ? path.parts : [{ kind: 'text', text: '/' }],
    view: null,
    methods,
    site,
    middleware: [],
    predicates: scope.conditions.map(condition => condition.text),
    permission: null,
    opaque: false,
    lacksSlash: path.lacksSlash,
    needs:
      scope.conditions.length > 0
        ? { headers: Object.assign({}, ...scope.conditions.map(each => each.headers)) }
        : undefined,
  }
}

export interface RouteFacts {
  scope: Scope
  path: WholePath
  methods: string[]
  handler: Registered | undefined
  /** Where the framework's handlers take `next`. */
  nextIndex: number
  own?: Layer[]
  /** Whether something before the handler may send the request on to a later route. */
  maySkip?: (() => boolean) | undefined
}

/** What takes a look inside a wrapper or at the source, and few commands ask for. */
class HandlerFacts {
  readonly #facts: RouteFacts
  readonly #fn: Function
  #inner: Function | undefined
  #passesOn: boolean | undefined

  constructor(facts: RouteFacts, fn: Function) {
    this.#facts = facts
    this.#fn = fn
  }

  get handler(): Function {
    return (this.#inner ??= unwrapped(this.#fn))
  }

  get generated(): boolean {
    const { registration } = this.#facts.handler!
    return !!registration && isIndirect(registration)
  }

  get passesOn(): boolean {
    const { nextIndex, maySkip } = this.#facts
    const isPassedOn = (): boolean => this.handler !== this.#fn && flowOf(this.#fn, nextIndex) === 'passes'
    return (this.#passesOn ??= this.handler.length > nextIndex || isPassedOn() || !!maySkip?.())
  }
}

const FACTS = Symbol('facts')

/** Own properties, so that they survive the copying of a route, with accessors that all routes share, which is quick. */
const LAZY_FIELDS = (['handler', 'generated', 'passesOn'] as const).map(key => {
  const descriptor: PropertyDescriptor & ThisType<{ [FACTS]: HandlerFacts }> = {
    enumerable: true,
    configurable: true,
    get() {
      return this[FACTS][key]
    },
    set(value: unknown) {
      Object.defineProperty(this, key, { value, writable: true })
    },
  }
  return { key, descriptor }
})

export function routeFor(facts: RouteFacts): RouteEntry {
  const { scope, path, methods, handler, own = [] } = facts
  const route: Route & { [FACTS]?: HandlerFacts } = bareRoute(scope, path, methods, handler?.registration?.site ?? null)
  if (handler) {
    route.view = viewNameOf(handler.fn, handler.registration)
    route[FACTS] = new HandlerFacts(facts, handler.fn)
    for (const { key, descriptor } of LAZY_FIELDS) Object.defineProperty(route, key, descriptor)
  }
  return { route, scope, path, own }
}

/** A row for whatever answers at and beneath `prefix`. */
export function opaqueRouteFor(
  scope: Scope,
  prefix: WholePath,
  view: string,
  site: Site | null,
  passesOn: boolean,
): RouteEntry {
  const path = joinPaths(prefix, {
    ...literalPath('/*'),
    parts: [
      { kind: 'text', text: '/' },
      { kind: 'rest', name: 'rest' },
    ],
  })
  const route = { ...bareRoute(scope, path, ['*'], site), view, opaque: true, passesOn }
  return { route: passesOn ? { ...route, shape: null } : route, scope, path, own: [] }
}
