import type { Place } from '../../../base/index.ts'
import type { HttpRequest, HttpResponse, Matchdict } from '../../../http/index.ts'
import type { Kind } from '../markers.ts'
import type { MaybePromise } from '../maybe.ts'
import type { ContextPredicates, RequestPredicates } from '../predicates/built-in.ts'
import type { Predicate } from '../predicates/predicate.ts'
import type { BoundRenderer } from '../rendering/renderers.ts'

export type ViewFunction<Params = Matchdict, Context = any> = (
  request: HttpRequest<Params>,
  context: Context,
) => unknown
export type ViewClass<Params = Matchdict, Context = any> = new (
  request: HttpRequest<Params>,
  context: Context,
) => object

/** A function, a class or an object whose `attr` method is called, or the spec of one. */
export type View<Params = Matchdict, Context = any> =
  | ViewFunction<Params, Context>
  | ViewClass<Params, Context>
  | ViewObject
  | string

/** Any object but a function, which would otherwise pass whatever its parameters. */
type ViewObject = object & { apply?: never }

/** A view with its renderer around it. */
export type Responder = (request: HttpRequest, context: any) => MaybePromise<HttpResponse>
export type ViewDecorator = (
  view: Responder,
) => (request: HttpRequest, context: any) => MaybePromise<HttpResponse | Response>

/** Turns what was registered as a view into a function of `(request, context)`. */
export type ViewMapper = (view: any, options: ViewOptions) => ViewFunction

/** Augment it with the predicates that you add. */
export interface ViewOptions<Context = any> extends RequestPredicates, ContextPredicates {
  routeName?: string | undefined
  /** The class or marker of the context. A class of errors makes it an exception view too. */
  context?: Kind<Context> | string | undefined
  /** The view name that traversal must find; empty by default. */
  name?: string | undefined
  /** The method of a view class to call; `call` by default. */
  attr?: string | undefined
  /** `json`, `string`, or a template's path. `null` refuses the default renderer. */
  renderer?: string | null | undefined
  permission?: string | undefined
  requireCsrf?: boolean | undefined
  /** The first of a list is outermost. */
  decorator?: ViewDecorator | string | readonly (ViewDecorator | string)[] | undefined
  /** The name of a view that gets this one's response as `request.wrappedResponse` and `wrappedBody`. */
  wrapper?: string | undefined
  /** Seconds, or seconds and further directives: `[3600, { public: true }]`. */
  httpCache?:
    | number
    | readonly [seconds: number | null, directives: Record<string, boolean | number | string>]
    | undefined
  mapper?: ViewMapper | string | undefined
  /** Only for an error that was thrown, never for a resource of that class. */
  exceptionOnly?: boolean | undefined
  /** The name that the commands show, in place of the function's. */
  label?: string | undefined
  /** @internal */
  origin?: 'static' | 'framework' | undefined
  /** @internal Wraps the rendered view. */
  around?: ((view: Responder) => Responder) | undefined
}

/** One registration, with its specs resolved. */
export interface ViewEntry {
  /** Undefined for a renderer alone. */
  view: unknown
  label: string
  name: string
  context: Kind | undefined
  options: ViewOptions
  predicates: Predicate[]
  /** Equal for views that no request could tell apart. */
  predicateKey: string
  place: Place | null
  isExceptionView: boolean
  renderer: BoundRenderer | undefined
  /** Built on first use, when every policy is known. */
  respond: Responder | undefined
}
