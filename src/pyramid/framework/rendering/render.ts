import { callerSite, formatPlace, type Place } from '../../../base/index.ts'
import { asResponse } from '../../../http/fetch.ts'
import { HttpResponse, type HttpRequest, type ResponseBody } from '../../../http/index.ts'
import { current, onlyRegistry } from '../current.ts'
import { BeforeRender, type SystemValues } from '../events.ts'
import { after, type MaybePromise } from '../maybe.ts'
import { Registry } from '../registry.ts'
import type { BoundRenderer, Renderer } from './renderers.ts'

export interface RenderOptions {
  /** Gives the registry, and reaches the template. */
  request?: HttpRequest<any> | null | undefined
  registry?: Registry | undefined
  /** The file that a relative name starts from; the caller's by default. */
  from?: string | undefined
}

function run(
  renderer: BoundRenderer,
  value: unknown,
  system: SystemValues,
  registry: Registry,
): MaybePromise<ResponseBody> {
  if (!registry.internals.subscribers.want(BeforeRender)) return renderer.render(value, system)
  const event = new BeforeRender(system, value)
  return after(registry.notify(event), () => renderer.render(value, { ...event }))
}

function fill(response: HttpResponse, body: ResponseBody, { contentType }: BoundRenderer): HttpResponse {
  response.body = body ?? response.body
  response.implyType(contentType)
  return response
}

/** Renders a view's value into `request.response`. */
export function renderResponse(
  renderer: BoundRenderer,
  value: unknown,
  request: HttpRequest,
  context: unknown,
  view: unknown,
): MaybePromise<HttpResponse> {
  const { registry } = request
  if (renderer.plain && !registry.internals.subscribers.want(BeforeRender))
    return fill(request.response, renderer.plain(value), renderer)
  const body = run(renderer, value, { request, context, view, rendererName: renderer.name }, registry)
  return after(body, made => asResponse(made) ?? fill(request.response, made, renderer))
}

let bare: Registry | undefined

async function find(name: string, options: RenderOptions, callee: Function): Promise<[BoundRenderer, Registry]> {
  const registry =
    options.registry ??
    options.request?.registry ??
    current()?.registry ??
    (name.includes('.') ? onlyRegistry() : undefined)
  if (!registry && name !== 'json' && name !== 'string') {
    const site = callerSite(callee)
    throw new TypeError(
      `${site ? `${formatPlace(site)}: ` : ''}To find the renderer "${name}", ${callee.name} needs the app: pass { request } or { registry }.`,
    )
  }
  const place: Place | null = options.from ? { file: options.from } : name.includes('.') ? callerSite(callee) : null
  const owner = registry ?? (bare ??= new Registry())
  return [await owner.internals.renderers.get(name, place), owner]
}

async function renderApart(
  found: Promise<[BoundRenderer, Registry]>,
  value: unknown,
  options: RenderOptions,
): Promise<HttpResponse> {
  const [renderer, registry] = await found
  const request = options.request ?? current()?.request ?? null
  // What the renderer sets on request.response belongs to this result, not to the view's own response.
  const views = request?.ownResponse
  if (request) request.ownResponse = undefined
  try {
    const body = await run(
      renderer,
      value,
      { request, context: request?.context, view: null, rendererName: renderer.name },
      registry,
    )
    return (
      asResponse(body) ?? fill(request?.ownResponse ?? request?.makeOwnResponse() ?? new HttpResponse(), body, renderer)
    )
  } finally {
    if (request) request.ownResponse = views
  }
}

/** The text that a renderer makes of a value. */
export async function render(name: string, value: unknown = {}, options: RenderOptions = {}): Promise<string> {
  return (await renderApart(find(name, options, render), value, options)).text()
}

/** A new response with what a renderer makes of a value. */
export function renderToResponse(
  name: string,
  value: unknown = {},
  options: RenderOptions = {},
): Promise<HttpResponse> {
  return renderApart(find(name, options, renderToResponse), value, options)
}

/** The function that the renderer's factory gave. */
export async function getRenderer(name: string, options: RenderOptions = {}): Promise<Renderer & Record<string, any>> {
  return (await find(name, options, getRenderer))[0].render
}
