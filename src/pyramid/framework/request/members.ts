// What a request can do because it belongs to an app. `HttpRequest` itself knows only HTTP.
import { HttpRequest, HttpResponse, type Matchdict } from '../../../http/index.ts'
import { invoke } from '../app/invoke.ts'
import { assetMembers, type AssetMembers } from '../assets/index.ts'
import type { Registry } from '../registry.ts'
import type { MatchedRoute } from '../routing/route.ts'
import { securityMembers, type SecurityMembers } from '../security/index.ts'
import { respondToError } from '../views/exception-views.ts'
import { checkpoint } from './checkpoint.ts'
import { inApp } from './in-app.ts'
import { negotiateLocale } from './locale.ts'
import { addPythonNames } from './python-names.ts'
import { currentRouteUrl, resourceUrl, routeUrl, type ResourceUrlArgs, type UrlOptions } from './urls.ts'

/** What the router fills in. */
export interface RoutingState {
  registry: Registry
  matchedRoute: MatchedRoute | null
  root: any
  viewName: string
  /** The segments after the view name, or those of a `*subpath`. */
  subpath: string[]
  /** The names that led from the root to the context. */
  traversed: string[]
  /** What was thrown, once `excview` has caught it. */
  exception: Error | null
  /** For a `wrapper` view: what the view inside it gave. */
  wrappedResponse?: HttpResponse
  wrappedBody?: string
  wrappedView?: unknown
  /** @internal */
  wrappedEntries?: unknown[]
  /** @internal */
  viewInstance?: any
  /** @internal Stands in for the router under `withRequest`. */
  scriptedJob?: (request: HttpRequest) => Promise<HttpResponse>
}

export interface AppMembers {
  routePath(name: string, params?: Matchdict, options?: UrlOptions): string
  routeUrl(name: string, params?: Matchdict, options?: UrlOptions): string
  /** This request's route, with its matchdict and query unless they are overridden. */
  currentRoutePath(params?: Matchdict, options?: UrlOptions): string
  currentRouteUrl(params?: Matchdict, options?: UrlOptions): string
  /** Ends in a slash, unless elements such as a view name follow. */
  resourcePath(resource: unknown, ...args: ResourceUrlArgs): string
  resourceUrl(resource: unknown, ...args: ResourceUrlArgs): string
  /** The negotiator's choice, by default from `_LOCALE_` or `Accept-Language`; else `pyramid.default_locale_name`. */
  localeName: string
  /** Runs another request through this app, by default without its tweens. */
  invokeSubrequest(request: HttpRequest, options?: { useTweens?: boolean }): Promise<HttpResponse>
  /** What the exception view answers for an error. Rejects with the error if there is none. */
  invokeExceptionView(error: unknown): Promise<HttpResponse>
  /** For a tween that runs a request twice: the result puts the request back as it is now, but for its body. */
  checkpoint(): () => Promise<void>
}

// Through the package's entry, as users and add-ons do: TypeScript splits a class that is augmented by two paths.
declare module '../../../index.ts' {
  interface HttpRequest<Params, Context> extends RoutingState, AppMembers, SecurityMembers, AssetMembers {}
}

const appMembers: AppMembers & ThisType<HttpRequest> = {
  routePath(name, params = {}, options = {}) {
    return routeUrl(inApp(this), name, params, options, false)
  },
  routeUrl(name, params = {}, options = {}) {
    return routeUrl(inApp(this), name, params, options, true)
  },
  currentRoutePath(params = {}, options = {}) {
    return currentRouteUrl(inApp(this), params, options, false)
  },
  currentRouteUrl(params = {}, options = {}) {
    return currentRouteUrl(inApp(this), params, options, true)
  },
  resourcePath(resource, ...args) {
    return resourceUrl(inApp(this), resource, args, false)
  },
  resourceUrl(resource, ...args) {
    return resourceUrl(inApp(this), resource, args, true)
  },
  get localeName() {
    const { internals, settings } = inApp(this).registry
    const chosen = (internals.hooks.localeNegotiator ?? negotiateLocale)(this)
    return (this.localeName = chosen ?? settings['pyramid.default_locale_name'])
  },
  set localeName(value) {
    Object.defineProperty(this, 'localeName', { value, writable: true, configurable: true, enumerable: true })
  },
  async invokeSubrequest(request, { useTweens = false } = {}) {
    return invoke(inApp(this).registry, request, useTweens)
  },
  async invokeExceptionView(error) {
    return respondToError(error, inApp(this))
  },
  checkpoint() {
    return checkpoint(this)
  },
}

const overrides: Pick<HttpRequest, 'makeOwnResponse' | 'limitSettings'> & ThisType<HttpRequest> = {
  makeOwnResponse() {
    return this.registry?.internals?.hooks.responseFactory?.(this) ?? new HttpResponse()
  },
  limitSettings() {
    return this.registry?.settings ?? {}
  },
}

for (const members of [appMembers, securityMembers, assetMembers, overrides]) {
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    Object.defineProperty(HttpRequest.prototype, name, { ...descriptor, enumerable: false })
  }
}
addPythonNames()
