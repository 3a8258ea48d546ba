import { formatPlace } from '../../../base/index.ts'
import { asResponse } from '../../../http/fetch.ts'
import type { HttpRequest, HttpResponse } from '../../../http/index.ts'
import { traced } from '../app/trace.ts'
import { kindOf, listOf } from '../callables.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { renderResponse } from '../rendering/render.ts'
import { guardOf } from './guard.ts'
import { chooseView, viewsFor } from './lookup.ts'
import { mapView } from './mapper.ts'
import { steeredResponder } from './steered.ts'
import type { Responder, ViewDecorator, ViewEntry, ViewMapper } from './types.ts'

/** Runs a view that was chosen, with all that its options put around it. */
export function callView(entry: ViewEntry, request: HttpRequest, context: unknown): MaybePromise<HttpResponse> {
  const { registry } = request
  const respond = (entry.respond ??= responderFor(entry, registry))
  if (!registry.internals.tracer) return respond(request, context)
  if (registry.internals.tracer.steers && !entry.isExceptionView)
    return steeredResponder(entry, registry, (inner, each) => decorated(inner, each, entry))(request, context)
  const kind = entry.isExceptionView ? 'error-handler' : 'handler'
  return traced(registry.internals.tracer, { name: entry.label, kind, place: entry.place }, () =>
    respond(request, context),
  )
}

/** From the inside out. Each layer exists only for a view that asks for it. */
function responderFor(entry: ViewEntry, registry: Registry): Responder {
  const { decorator, httpCache, wrapper, around } = entry.options
  let respond = rendered(entry, registry)
  if (around) respond = around(respond)
  for (const each of listOf(decorator ?? undefined).toReversed())
    respond = decorated(respond, each as ViewDecorator, entry)
  if (httpCache !== undefined && httpCache !== null && !registry.settings['pyramid.prevent_http_cache'])
    respond = cached(respond, httpCache)
  if (wrapper) respond = wrapped(respond, wrapper, entry)
  const { check } = guardOf(registry, entry)
  const inner = respond
  return check ? (request, context) => after(check(request, context), () => inner(request, context)) : inner
}

function noResponse(who: string, entry: ViewEntry, value: unknown, remedy: string): never {
  const place = entry.place ? ` (${formatPlace(entry.place)})` : ''
  throw new TypeError(`${who} ${entry.label}${place} returned ${kindOf(value)}, which is no response. ${remedy}`)
}

function rendered(entry: ViewEntry, { internals: { hooks } }: Registry): Responder {
  const { view, options, renderer } = entry
  const mapper = (options.mapper as ViewMapper | undefined) ?? hooks.viewMapper
  const call = mapper && view !== undefined && !options.origin ? mapper(view, options) : mapView(view, options.attr)
  const isBuilt = call !== view

  function toResponse(value: unknown, request: HttpRequest, context: unknown): MaybePromise<HttpResponse> {
    const response = asResponse(value)
    if (response) return response
    const adapt = hooks.responseAdapters.find(value)
    if (adapt)
      return after(adapt(value), made => asResponse(made) ?? noResponse('The response adapter for', entry, made, ''))
    if (renderer) return renderResponse(renderer, value, request, context, (isBuilt && request.viewInstance) || view)
    return noResponse(
      'The view',
      entry,
      value,
      "Return an HttpResponse, or give the view a renderer such as { renderer: 'json' }.",
    )
  }

  return (request, context) => {
    const value = call(request, context)
    return isPromise(value)
      ? after(value, settled => toResponse(settled, request, context))
      : toResponse(value, request, context)
  }
}

function decorated(inner: Responder, decorator: ViewDecorator, entry: ViewEntry): Responder {
  const outer = decorator(inner)
  if (typeof outer !== 'function') {
    throw new TypeError(
      `A decorator of ${entry.label} (${formatPlace(entry.place)}) returned ${kindOf(outer)}. Write view => (request, context) => view(request, context).`,
    )
  }
  return (request, context) =>
    after(
      outer(request, context),
      value => asResponse(value) ?? noResponse('A decorator of', entry, value, "Return the view's."),
    )
}

function cached(inner: Responder, httpCache: NonNullable<ViewEntry['options']['httpCache']>): Responder {
  const [seconds, directives] = typeof httpCache === 'object' ? httpCache : [Number(httpCache)]
  return (request, context) =>
    after(inner(request, context), response =>
      response.headers.has('cache-control') ? response : response.cacheExpires(seconds, directives),
    )
}

function wrapped(inner: Responder, name: string, entry: ViewEntry): Responder {
  return async (request, context) => {
    const response = await inner(request, context)
    // A redirect or an error page is no content to put into a layout.
    if (response instanceof Error) return response
    request.wrappedResponse = response
    request.wrappedBody = await response.text()
    request.wrappedView = entry.view
    // Wrappers that name each other would never end.
    const inside = (request.wrappedEntries = [...(request.wrappedEntries ?? []), entry])
    const others = viewsFor(request, name, context, true).filter(each => !inside.includes(each))
    const wrapper = await chooseView(others, request, context)
    if (wrapper) return callView(wrapper, request, context)
    throw new TypeError(
      `The view ${entry.label} (${formatPlace(entry.place)}) has the wrapper "${name}", but no view of that name fits.`,
    )
  }
}
