import type { HttpForbidden, HttpNotFound, HttpRequest, HttpResponse } from '../../../http/index.ts'
import { makeApp, type App } from '../app/make-app.ts'
import type { CacheBuster } from '../assets/cache-busters.ts'
import { addCacheBuster, addStaticView, overrideAsset, type StaticViewOptions } from '../assets/index.ts'
import { asFunction, type Factory } from '../callables.ts'
import type { Kind } from '../markers.ts'
import type { MaybePromise } from '../maybe.ts'
import { addPredicate } from '../predicates/make.ts'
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
import * as security from '../security/directives.ts'
import type {
  AuthorizationPolicy,
  CsrfOptions,
  CsrfStoragePolicy,
  SecurityPolicy,
  SessionFactory,
} from '../security/public.ts'
import type { Traverser } from '../traversal/traverse.ts'
import { addTween, type TweenFactory, type TweenOptions } from '../tweens/add-tween.ts'
import { addView } from '../views/add-view.ts'
import { addExceptionView, addForbiddenView, addNotFoundView, type NotFoundOptions } from '../views/exception-views.ts'
import type { View, ViewMapper, ViewOptions } from '../views/types.ts'
import { addSubscriber, type EventKinds, type SubscriberOptions } from './add-subscriber.ts'
import { ConfiguratorCore } from './configurator-core.ts'
import { applyOptions } from './constructor-options.ts'
import { addHook } from './hooks.ts'
import { RECORDER } from './recorder.ts'
import type { ScanOptions } from './scan.ts'
import { placeOfSettings } from './specs.ts'

const NAMES_A_RENDERER = /^(?:json|string|\.\w+)$/

/** What a view really returns, where `String` or `Number` stands for its type. */
type Unboxed<T> = T extends { valueOf(): infer Plain extends string | number | boolean }
  ? T extends Date
    ? T
    : Plain
  : T
type RootFactoryOption = Factory<[request: HttpRequest], unknown> | string
type LocaleNegotiator = (request: HttpRequest) => string | null | undefined

/** Each option that has a `set…` method is passed to it, and a later call of that method overrides it. */
export interface ConfiguratorOptions {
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
  securityPolicy?: SecurityPolicy | string | undefined
  authenticationPolicy?: SecurityPolicy | string | undefined
  authorizationPolicy?: AuthorizationPolicy | string | undefined
  defaultPermission?: string | undefined
  sessionFactory?: SessionFactory | string | undefined
}

/** Builds an app. Calls are recorded with their place, and take effect at `commit` or `makeApp`. */
export class Configurator extends ConfiguratorCore {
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

  addNotFoundView(view: View<any, HttpNotFound> | null | undefined, options?: NotFoundOptions): this
  addNotFoundView(options: NotFoundOptions): this
  addNotFoundView(view: unknown, options?: NotFoundOptions): this {
    addNotFoundView(this, view, options, this.callerPlace(this.addNotFoundView))
    return this
  }

  /** `addNotFoundView`, as Pyramid spells it. */
  declare addNotfoundView: this['addNotFoundView']

  addForbiddenView(view: View<any, HttpForbidden> | null | undefined, options?: ViewOptions): this
  addForbiddenView(options: ViewOptions): this
  addForbiddenView(view: unknown, options?: ViewOptions): this {
    addForbiddenView(this, view, options, this.callerPlace(this.addForbiddenView))
    return this
  }

  /** Registers what `viewConfig` and its like declare in a module, a file, a folder, or by default the caller's folder. */
  scan(target?: string | URL | object, options: ScanOptions = {}): Promise<void> {
    const place = this.callerPlace(this.scan)
    return this[RECORDER].keepingOrder(async config => (await import('./scan.ts')).scan(config, target, options, place))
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

  /**
   * `name` is a plain name, a file extension with its dot, or `null` for the views that name no renderer. In place of a
   * factory or its spec may stand `json`, `string` or an extension, for that renderer.
   */
  addRenderer(name: string | null, factory: RendererFactory | string): this {
    const { renderers } = this.registry.internals
    addHook(this, {
      what: 'renderer factory',
      name: name ?? '',
      value: typeof factory === 'string' && NAMES_A_RENDERER.test(factory) ? renderers.alias(factory) : factory,
      install: made => renderers.add(name ?? '', made),
    })
    return this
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
    addPredicate(this, 'view', name, factory)
    return this
  }

  addRoutePredicate(name: string, factory: PredicateFactory | string): this {
    addPredicate(this, 'route', name, factory)
    return this
  }

  addSubscriberPredicate(name: string, factory: PredicateFactory | string): this {
    addPredicate(this, 'subscriber', name, factory)
    return this
  }

  setRootFactory(factory: RootFactoryOption): this {
    addHook(this, {
      what: 'root factory',
      value: factory,
      install: made => (this.registry.internals.hooks.rootFactory = asFunction(made)),
    })
    return this
  }

  /** Takes a subclass of `HttpRequest`. */
  setRequestFactory(factory: RequestClass | string): this {
    setRequestFactory(this, factory, this.callerPlace(this.setRequestFactory))
    return this
  }

  /** Makes `request.response`. */
  setResponseFactory(factory: ((request: HttpRequest) => HttpResponse) | string): this {
    addHook(this, {
      what: 'response factory',
      value: factory,
      install: made => (this.registry.internals.hooks.responseFactory = made),
    })
    return this
  }

  setViewMapper(mapper: ViewMapper | string): this {
    addHook(this, {
      what: 'view mapper',
      value: mapper,
      install: made => (this.registry.internals.hooks.viewMapper = made),
    })
    return this
  }

  /** Decides `request.localeName`. */
  setLocaleNegotiator(negotiator: LocaleNegotiator | string): this {
    addHook(this, {
      what: 'locale negotiator',
      value: negotiator,
      install: made => (this.registry.internals.hooks.localeNegotiator = made),
    })
    return this
  }

  /** Lets views return values of a class, such as `String`, or of a marker. */
  addResponseAdapter<Value = any>(
    adapter: ((value: Unboxed<Value>) => MaybePromise<HttpResponse | Response>) | string,
    type: Kind<Value> | string,
  ): this {
    const { responseAdapters } = this.registry.internals.hooks
    addHook(this, {
      what: 'response adapter',
      value: adapter,
      kind: type,
      install: (made, kind) => responseAdapters.set(kind, made),
    })
    return this
  }

  /** For roots of one class or marker, or without `type` for all. */
  addTraverser(traverser: Traverser | string, type?: Kind | string): this {
    const { traversers } = this.registry.internals.hooks
    addHook(this, {
      what: 'traverser',
      value: traverser,
      kind: type,
      install: (made, kind) => traversers.set(kind, made),
    })
    return this
  }

  /** The adapter gives a resource's percent-encoded path beneath the app, for `resourceUrl` and `resourcePath`. */
  addResourceUrlAdapter<Resource = any>(
    adapter: ((resource: Resource, request: HttpRequest) => string) | string,
    type?: Kind<Resource> | string,
  ): this {
    const { resourceUrlAdapters: adapters } = this.registry.internals.hooks
    addHook(this, {
      what: 'resource URL adapter',
      value: adapter,
      kind: type,
      install: (made, kind) => adapters.set(kind, made),
    })
    return this
  }

  /** Runs around all of each request, callbacks and streaming included, as `AsyncLocalStorage.run` must. */
  addRequestWrapper(wrapper: RequestWrapper): this {
    const { hooks } = this.registry.internals
    return this.action(null, () => {
      const outer = hooks.requestWrapper
      hooks.requestWrapper = outer ? (request, work) => outer(request, () => wrapper(request, work)) : wrapper
    })
  }

  /** Says who sent a request, and what they may do. */
  setSecurityPolicy(policy: SecurityPolicy | string): this {
    security.setSecurityPolicy(this, policy)
    return this
  }

  /** `setSecurityPolicy`, by its older name. */
  setAuthenticationPolicy(policy: SecurityPolicy | string): this {
    return this.setSecurityPolicy(policy)
  }

  /** Stands in for the ACLs. */
  setAuthorizationPolicy(policy: AuthorizationPolicy | string): this {
    security.setAuthorizationPolicy(this, policy)
    return this
  }

  /** For the views that name none. */
  setDefaultPermission(permission: string): this {
    security.setDefaultPermission(this, permission)
    return this
  }

  setSessionFactory(factory: SessionFactory | string): this {
    security.setSessionFactory(this, factory)
    return this
  }

  setCsrfStoragePolicy(policy: CsrfStoragePolicy | string): this {
    security.setCsrfStoragePolicy(this, policy)
    return this
  }

  /** Turns the CSRF check on for every view, unless `requireCsrf` is false. */
  setDefaultCsrfOptions(options: CsrfOptions = {}): this {
    security.setDefaultCsrfOptions(this, options)
    return this
  }

  /** Serves a folder, given as a path or as `package:path`, beneath `/name`. */
  addStaticView(name: string, folder: string, options: StaticViewOptions = {}): this {
    addStaticView(this, name, folder, options)
    return this
  }

  /** Static views and templates then read `overrideWith` in place of `toOverride`: two files, or two folders. */
  overrideAsset(toOverride: string, overrideWith: string): this {
    overrideAsset(this, toOverride, overrideWith)
    return this
  }

  /** Applies to the URLs of all assets in `path`, a folder or one file. */
  addCacheBuster(path: string, buster: CacheBuster): this {
    addCacheBuster(this, path, buster)
    return this
  }

  /** Waits for every include, commits, and builds the app. */
  async makeApp(): Promise<App> {
    const place = this.callerPlace(this.makeApp)
    const { queue, within } = this[RECORDER]
    await queue.commitAll(within)
    return makeApp(this.registry, place)
  }
}

Configurator.prototype.addNotfoundView = Configurator.prototype.addNotFoundView
