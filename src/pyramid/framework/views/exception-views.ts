import type { Place } from '../../../base/index.ts'
import { HttpException, HttpForbidden, HttpNotFound, HttpTemporaryRedirect } from '../../../http/index.ts'
import type { HttpRedirect, HttpRequest, HttpResponse } from '../../../http/index.ts'
import { decodePath } from '../../../http/path.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { asError } from '../log.ts'
import { after, attempt, type MaybePromise } from '../maybe.ts'
import { addView, viewAndOptions } from './add-view.ts'
import { identifierFor } from '../security/index.ts'
import { chooseView, exceptionViewsFor } from './lookup.ts'
import { callView } from './respond.ts'
import type { Responder, ViewOptions } from './types.ts'

export interface NotFoundOptions extends ViewOptions {
  /** Redirect when a route takes the path with a slash added: with a 307, or with the class given. */
  appendSlash?: boolean | (new (location: string) => HttpRedirect) | undefined
}

export function addExceptionView(
  config: Configurator,
  first: unknown,
  second: ViewOptions | undefined,
  place: Place | null,
): void {
  const [view, options] = viewAndOptions(first, second)
  addView(config, view, { ...options, context: options.context ?? Error, exceptionOnly: true }, place)
}

/** Without a view or a renderer, the exception itself is the answer. */
function addStatusView(
  config: Configurator,
  context: typeof HttpException,
  view: unknown,
  options: ViewOptions,
  place: Place | null,
): void {
  const orDefault = view ?? (options.renderer ? undefined : (_: HttpRequest, error: HttpException) => error)
  addView(config, orDefault, { ...options, context, exceptionOnly: true }, place)
}

export function addForbiddenView(
  config: Configurator,
  first: unknown,
  second: ViewOptions | undefined,
  place: Place | null,
): void {
  addStatusView(config, HttpForbidden, ...viewAndOptions(first, second), place)
}

export function addNotFoundView(
  config: Configurator,
  first: unknown,
  second: NotFoundOptions | undefined,
  place: Place | null,
): void {
  const [view, { appendSlash, ...options }] = viewAndOptions(first, second)
  const Redirect = typeof appendSlash === 'function' ? appendSlash : HttpTemporaryRedirect
  const around =
    (inner: Responder): Responder =>
    (request, error) => {
      const location = locationWithSlash(request)
      return location === undefined ? inner(request, error) : new Redirect(location)
    }
  addStatusView(config, HttpNotFound, view, appendSlash ? { ...options, around } : options, place)
}

function locationWithSlash(request: HttpRequest): string | undefined {
  if (request.encodedPath.endsWith('/')) return undefined
  const path = `${decodePath(request.encodedPath)}/`
  if (!request.registry.internals.routes.candidates(path).some(route => route.match(path))) return undefined
  // A browser would read the start of //host/ or /\host/ as another site.
  const start = /^\/[/\\]/.test(request.path) ? request.pathUrl : request.path
  return `${start}/${request.queryString ? `?${request.queryString}` : ''}`
}

/** The answer of the exception view for what was thrown. Throws it again when there is none. */
export function respondToError(thrown: unknown, request: HttpRequest): MaybePromise<HttpResponse> {
  const error = (request.exception = asError(thrown))
  // The status and headers that the failed view chose are not meant for this response.
  request.ownResponse = undefined
  const views = exceptionViewsFor(request, error)
  const identified = views.length > 0 ? identifierFor(request.registry)?.(request) : undefined
  const respond = (): MaybePromise<HttpResponse> =>
    after(chooseView(views, request, error), entry => {
      if (!entry) throw thrown
      // A rendered error page is no success.
      request.response.status = error instanceof HttpException ? error.status : 500
      return callView(entry, request, error)
    })
  return attempt(() => after(identified, respond), orThrow)
}

function orThrow(thrown: unknown): HttpResponse {
  if (thrown instanceof HttpException) return thrown
  throw thrown
}
