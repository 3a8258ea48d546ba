import { HttpRequest, type BlankRequestInit, type HttpResponse } from '../../http/index.ts'
import { typedSettings } from '../../base/settings.ts'
import type { Tracer } from '../../model/index.ts'
import type { Handler } from './app/router.ts'
import { Introspector } from './introspection.ts'
import { KindMap } from './markers.ts'
import type { MaybePromise } from './maybe.ts'
import type { PredicateFactory } from './predicates/predicate.ts'
import { Renderers } from './rendering/renderers.ts'
import { applyRequestExtensions } from './request/extensions.ts'
import { RouteTable } from './routing/route-table.ts'
import { Subscribers } from './subscribers.ts'
import { defaultRootFactory, type RootFactory, type Traverser } from './traversal/traverse.ts'
import type { TweenEntry } from './tweens/order.ts'
import type { ViewMapper } from './views/types.ts'
import { ViewTable } from './views/view-table.ts'

/** An app's settings. Augment it to give your own their types. */
export interface Settings {
  [name: string]: any
}

export type RequestWrapper = <T>(request: HttpRequest, work: () => T) => T

export interface Hooks {
  rootFactory: RootFactory
  requestClass: typeof HttpRequest
  responseFactory: ((request: HttpRequest) => HttpResponse) | undefined
  viewMapper: ViewMapper | undefined
  localeNegotiator: ((request: HttpRequest) => string | null | undefined) | undefined
  requestWrapper: RequestWrapper | undefined
  readonly requestMembers: PropertyDescriptorMap
  readonly traversers: KindMap<Traverser>
  readonly responseAdapters: KindMap<(value: any) => MaybePromise<HttpResponse | Response>>
  readonly resourceUrlAdapters: KindMap<(resource: any, request: HttpRequest) => string>
  readonly predicates: Record<'view' | 'route' | 'subscriber', Map<string, PredicateFactory>>
}

/** What the framework keeps for an app. It stands apart, so that every other name on the registry is free for users. */
export class Internals {
  readonly routes = new RouteTable()
  /** The views that name no route. */
  readonly views = new ViewTable()
  readonly exceptionViews = new ViewTable()
  readonly renderers: Renderers
  readonly subscribers = new Subscribers()
  readonly tweens = new Map<string, TweenEntry>()
  /** For a later configurator of the same registry, since an add-on is included only once. */
  readonly directives: PropertyDescriptorMap = Object.create(null)
  readonly hooks: Hooks = {
    rootFactory: defaultRootFactory,
    requestClass: HttpRequest,
    responseFactory: undefined,
    viewMapper: undefined,
    localeNegotiator: undefined,
    requestWrapper: undefined,
    requestMembers: Object.create(null),
    traversers: new KindMap(),
    responseAdapters: new KindMap(),
    resourceUrlAdapters: new KindMap(),
    predicates: { view: new Map(), route: new Map(), subscriber: new Map() },
  }
  /** Set by `makeApp`: the router alone, and inside its tweens. */
  handlers: { main: Handler; ingress: Handler } | undefined
  tracer: Tracer | undefined

  constructor(registry: Registry) {
    this.renderers = new Renderers(registry)
  }
}

/** All that was configured for one app. Augment it to keep your own things here, such as a database pool. */
export class Registry {
  readonly settings: Settings
  readonly introspector = new Introspector()
  /** @internal */
  readonly internals: Internals = new Internals(this)
  readonly #slots = new Map<unknown, unknown>()

  constructor(settings: Settings = {}) {
    this.settings = typedSettings(settings)
  }

  /** Calls the event's subscribers in turn. Gives a promise if one of them does. */
  notify(event: object): MaybePromise<unknown> {
    return this.internals.subscribers.notify(event)
  }

  /** A value kept for this app, made on first use. */
  slot<T>(key: unknown, create: () => T): T {
    if (!this.#slots.has(key)) this.#slots.set(key, create())
    return this.#slots.get(key) as T
  }

  /** A blank request that belongs to this app. */
  makeRequest(path = '/', init?: BlankRequestInit): HttpRequest {
    return applyRequestExtensions(this.internals.hooks.requestClass.blank(path, init), this)
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](_depth: number, options: object, inspect: Function): string {
    const { introspector: _introspector, internals: _internals, ...shown } = this
    return `Registry ${inspect(shown, options)}`
  }
}
