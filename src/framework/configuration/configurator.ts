import type { HttpRequest, HttpResponse } from '../../http/index.ts'
import { makeApp, type App } from '../app/make-app.ts'
import { asFunction, type Factory } from '../callables.ts'
import type { Kind } from '../markers.ts'
import type { MaybePromise } from '../maybe.ts'
import type { PredicateFactory } from '../predicates/predicate.ts'
import { Registry, type RequestWrapper, type Settings } from '../registry.ts'
import type { RendererFactory } from '../rendering/renderers.ts'
import {
  addRequestMethod,
  setRequestFactory,
  type RequestClass,
  type RequestMethod,
  type RequestMethodOptions,
} from '../request/extensions.ts'
import { addRoute, type RouteBuilder, type RouteOptions } from '../routing/add-route.ts'
import type { ParamsOf } from '../routing/pattern-types.ts'
import type { Traverser } from '../traversal/traverse.ts'
import { addTween, type TweenFactory, type TweenOptions } from '../tweens/add-tween.ts'
import { addView } from '../views/add-view.ts'
import { addExceptionView, addForbiddenView, addNotFoundView, type NotFoundOptions } from '../views/exception-views.ts'
import type { View, ViewMapper, ViewOptions } from '../views/types.ts'
import { addSubscriber, type EventKinds, type SubscriberOptions } from './add-subscriber.ts'
import { addHook, type Hook } from './hooks.ts'
import type { ScanOptions } from './scan.ts'
import { SecurityDirectives, type SecurityOptions } from './security-directives.ts'
import { placeOfSettings } from './specs.ts'
import { applyOptions } from './options.ts'

type RootFactoryOption = Factory<[request: HttpRequest], unknown> | string
type LocaleNegotiator = (request: HttpRequest) => string | null | undefined

/** Each option that has a `set…` method is passed to it, and a later call of that method overrides it. */
export interface ConfiguratorOptions extends SecurityOptions {
  settings?: Settings | undefined
  /** Run each action at once. Nothing conflicts then, and the order of calls matters. */
  autocommit?: boolean | undefined
  routePrefix?: string | undefined
  /** Go on configuring an existing registry. */
  registry?: Registry | undefined
  rootFactory?: RootFactoryOption | undefined
  requestFactory?: RequestClass | string | undefined
  responseFactory?: ((request: HttpRequest) => HttpResponse) | string | undefined
  localeNegotiator?: LocaleNegotiator | string | undefined
  viewMapper?: ViewMapper | string | undefined
}

/** Builds an app. Calls are recorded with their place, and take effect at `commit` or `makeApp`. */
export class Configurator extends SecurityDirectives {
  constructor({ settings, autocommit = false, routePrefix, registry, ...hooks }: ConfiguratorOptions = {}) {
    super(registry ?? new Registry(settings), autocommit, routePrefix)
    const place = this.callerPlace(new.target)
    applyOptions(this, hooks, place)
    if (registry && settings) this.addSettings(settings)
    if (registry) return
    const fromSettings = this.at(placeOfSettings(this.registry.settings, place))
    for (const spec of this.registry.settings['pyramid.includes']) void fromSettings.include(spec)
  }

  /** Routes are tried in the order added. */
  addRoute<Pattern extends string>(
    name: string,
    pattern: Pattern,
    options: RouteOptions<ParamsOf<Pattern>> = {},
  ): RouteBuilder<ParamsOf<Pattern>> {
    return addRoute(this, name, pattern, options, this.callerPlace(this.addRoute))
  }

  addView<Context = any>(view: View<any, Context> | null | undefined, options?: ViewOptions<Context>): this
  /** Without a view, the renderer gets an empty object. */
  addView(options: ViewOptions & { view?: View | undefined }): this
  addView(view: unknown, options?: ViewOptions): this {
    addView(this, view, options, this.callerPlace(this.addView))
    return this
  }

  /** Answers for an error of the class in `context`, by default for any but an HTTP exception. */
  addExceptionView<Thrown = Error>(view: View<any, Thrown> | null | undefined, options?: ViewOptions<Thrown>): this
  addExceptionView(options: ViewOptions): this
  addExceptionView(view: unknown, options?: ViewOptions): this {
    addExceptionView(this, view, options, this.callerPlace(this.addExceptionView))
    return this
  }

  addNotFoundView(view: View | null | undefined, options?: NotFoundOptions): this
  addNotFoundView(options: NotFoundOptions): this
  addNotFoundView(view: unknown, options?: NotFoundOptions): this {
    addNotFoundView(this, view, options, this.callerPlace(this.addNotFoundView))
    return this
  }

  /** `addNotFoundView`, as Pyramid spells it. */
  declare addNotfoundView: this['addNotFoundView']

  addForbiddenView(view: View | null | undefined, options?: ViewOptions): this
  addForbiddenView(options: ViewOptions): this
  addForbiddenView(view: unknown, options?: ViewOptions): this {
    addForbiddenView(this, view, options, this.callerPlace(this.addForbiddenView))
    return this
  }

  /** Registers what `viewConfig` and its like declare in a module, a file, a folder, or by default the caller's folder. */
  scan(target?: string | URL | object, options: ScanOptions = {}): Promise<void> {
    const place = this.callerPlace(this.scan)
    const position = this.nextPosition()
    const scope = { ...this.scope, position, isOpen: true }
    const scanned = import('./scan.ts').then(({ scan }) => scan(this.derive(scope, undefined), target, options, place))
    return this.queue.track(
      position,
      scanned.finally(() => (scope.isOpen = false)),
    )
  }

  addTween(factory: TweenFactory | string, options: TweenOptions = {}): this {
    addTween(this, factory, options, this.callerPlace(this.addTween))
    return this
  }

  /** Without `events`, it gets every event. */
  addSubscriber<Event = any>(
    subscriber: ((event: Event) => unknown) | string,
    events?: EventKinds<Event>,
    predicates: SubscriberOptions = {},
  ): this {
    addSubscriber(this, subscriber, events, predicates, this.callerPlace(this.addSubscriber))
    return this
  }

  /** `name` is a plain name, a file extension with its dot, or `null` for the views that name no renderer. */
  addRenderer(name: string | null, factory: RendererFactory | string): this {
    const { renderers } = this.registry
    return this.hook({
      what: 'renderer factory',
      name: name ?? '',
      value: factory,
      install: made => renderers.add(name ?? '', made),
    })
  }

  /** Adds a method to every request, or with `property` or `reify` a property. Augment `HttpRequest` to type it. */
  addRequestMethod(name: string, method: RequestMethod | string, options?: RequestMethodOptions): this
  addRequestMethod(method: RequestMethod, name?: string, options?: RequestMethodOptions): this
  addRequestMethod(method: RequestMethod | string, options?: RequestMethodOptions & { name?: string }): this
  addRequestMethod(...args: unknown[]): this {
    addRequestMethod(this, args, this.callerPlace(this.addRequestMethod))
    return this
  }

  addViewPredicate(name: string, factory: PredicateFactory | string): this {
    return this.predicate('view', name, factory)
  }

  addRoutePredicate(name: string, factory: PredicateFactory | string): this {
    return this.predicate('route', name, factory)
  }

  addSubscriberPredicate(name: string, factory: PredicateFactory | string): this {
    return this.predicate('subscriber', name, factory)
  }

  setRootFactory(factory: RootFactoryOption): this {
    return this.hook({
      what: 'root factory',
      value: factory,
      install: made => (this.registry.hooks.rootFactory = asFunction(made)),
    })
  }

  /** Takes a subclass of `HttpRequest`. */
  setRequestFactory(factory: RequestClass | string): this {
    setRequestFactory(this, factory, this.callerPlace(this.setRequestFactory))
    return this
  }

  /** Makes `request.response`. */
  setResponseFactory(factory: ((request: HttpRequest) => HttpResponse) | string): this {
    return this.hook({
      what: 'response factory',
      value: factory,
      install: made => (this.registry.hooks.responseFactory = made),
    })
  }

  setViewMapper(mapper: ViewMapper | string): this {
    return this.hook({ what: 'view mapper', value: mapper, install: made => (this.registry.hooks.viewMapper = made) })
  }

  /** Decides `request.localeName`. */
  setLocaleNegotiator(negotiator: LocaleNegotiator | string): this {
    return this.hook({
      what: 'locale negotiator',
      value: negotiator,
      install: made => (this.registry.hooks.localeNegotiator = made),
    })
  }

  /** Lets views return values of a class, such as `String`, or of a marker. */
  addResponseAdapter<Value = any>(
    adapter: ((value: Value) => MaybePromise<HttpResponse | Response>) | string,
    type: Kind<Value> | string,
  ): this {
    const { responseAdapters } = this.registry.hooks
    return this.hook({
      what: 'response adapter',
      value: adapter,
      kind: type,
      install: (made, kind) => responseAdapters.set(kind, made),
    })
  }

  /** For roots of one class or marker, or without `type` for all. */
  addTraverser(traverser: Traverser | string, type?: Kind | string): this {
    const { traversers } = this.registry.hooks
    return this.hook({
      what: 'traverser',
      value: traverser,
      kind: type,
      install: (made, kind) => traversers.set(kind, made),
    })
  }

  /** The adapter gives a resource's percent-encoded path beneath the app, for `resourceUrl` and `resourcePath`. */
  addResourceUrlAdapter<Resource = any>(
    adapter: ((resource: Resource, request: HttpRequest) => string) | string,
    type?: Kind<Resource> | string,
  ): this {
    const { resourceUrlAdapters: adapters } = this.registry.hooks
    return this.hook({
      what: 'resource URL adapter',
      value: adapter,
      kind: type,
      install: (made, kind) => adapters.set(kind, made),
    })
  }

  /** Runs around all of each request, callbacks and streaming included, as `AsyncLocalStorage.run` must. */
  addRequestWrapper(wrapper: RequestWrapper): this {
    const { hooks } = this.registry
    return this.action(null, () => {
      const outer = hooks.requestWrapper
      hooks.requestWrapper = outer ? (request, work) => outer(request, () => wrapper(request, work)) : wrapper
    })
  }

  /** Waits for every include, commits, and builds the app. */
  async makeApp(): Promise<App> {
    const place = this.callerPlace(this.makeApp)
    await this.queue.commitAll(this.within)
    return makeApp(this.registry, place)
  }

  /** @internal */
  hook<T>(hook: Hook<T>): this {
    addHook(this, hook, this.callerPlace(this.hook))
    return this
  }

  /** @internal */
  predicate(owner: 'view' | 'route' | 'subscriber', name: string, factory: PredicateFactory | string): this {
    const factories = this.registry.hooks.predicates[owner]
    return this.hook({ what: `${owner} predicate`, name, value: factory, install: made => factories.set(name, made) })
  }
}

Configurator.prototype.addNotfoundView = Configurator.prototype.addNotFoundView
