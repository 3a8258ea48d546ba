import type { Place } from '../../../base/index.ts'
import type { HttpRequest, Matchdict } from '../../../http/index.ts'
import { asFunction, kindOf, type Factory } from '../callables.ts'
import { PHASE2_CONFIG } from '../configuration/actions.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { checkIsOptions } from '../configuration/read-options.ts'
import { record } from '../configuration/recorder.ts'
import { resolveOptions } from '../configuration/specs.ts'
import { Introspectable } from '../introspection.ts'
import { after } from '../maybe.ts'
import type { RequestPredicates } from '../predicates/built-in.ts'
import { makePredicates } from '../predicates/make.ts'
import { addView } from '../views/add-view.ts'
import type { View, ViewOptions } from '../views/types.ts'
import { parsePattern } from './pattern.ts'
import { Route, type Pregenerator } from './route.ts'

/** Augment it with the predicates that you add. */
export interface RouteOptions<Params = Matchdict> extends RequestPredicates {
  /** Makes the root, and so the context, for this route's requests. */
  factory?: Factory<[request: HttpRequest<Params>], unknown> | string | undefined
  /** A pattern for the path to traverse, filled in from the matchdict. */
  traverse?: string | undefined
  /** Also try the views that name no route. */
  useGlobalViews?: boolean | undefined
  /** It never matches, and only generates URLs. A pattern that is a whole URL implies this. */
  static?: boolean | undefined
  /** An empty pattern means the route prefix itself, without a trailing slash. */
  inheritSlash?: boolean | undefined
  pregenerator?: Pregenerator | undefined
  /** Adds a view as well, with `renderer`, `permission`, `attr` and `viewContext` as its options. */
  view?: View<Params> | undefined
  renderer?: ViewOptions['renderer']
  permission?: ViewOptions['permission']
  attr?: ViewOptions['attr']
  viewContext?: ViewOptions['context']
}

/** What `addRoute` returns: adds views whose matchdict has the pattern's type. */
export interface RouteBuilder<Params = Matchdict> {
  addView<Context = any>(view: View<Params, Context>, options?: ViewOptions<Context>): this
  addView(options: ViewOptions): this
}

const OPTIONS =
  'factory traverse useGlobalViews static inheritSlash pregenerator view renderer permission attr viewContext'.split(
    ' ',
  )
const WHOLE_URL = /^([a-z][a-z\d+.-]*:\/\/[^/]+)(.*)$/is

export function joinPrefix(prefix: string, more: string | undefined): string {
  const trimmed = more?.replace(/^\/+|\/+$/g, '')
  return trimmed ? `${prefix}/${trimmed}` : prefix
}

export function addRoute(
  config: Configurator,
  name: string,
  written: string,
  options: RouteOptions<any>,
  place: Place | null,
): RouteBuilder<any> {
  if (typeof name !== 'string' || typeof written !== 'string') {
    throw new ConfigurationError(`addRoute takes a name and a pattern, not ${kindOf(name)} and ${kindOf(written)}.`, {
      place,
      remedy: "Write config.addRoute('home', '/').",
    })
  }
  checkIsOptions('a route', options, place)
  const route = makeRoute(name, written, config.routePrefix, options, place)
  function register(resolved: RouteOptions): void {
    route.predicates = makePredicates(config, 'route', resolved, OPTIONS, place)
    if (typeof resolved.factory === 'function') route.factory = asFunction(resolved.factory)
    else if (resolved.factory)
      throw new ConfigurationError(`A route's factory is a function or a class, not ${kindOf(resolved.factory)}.`, {
        place,
      })
    config.registry.internals.routes.add(route)
  }
  record(config, place, {
    discriminator: ['route', name],
    label: `the route "${name}"`,
    order: PHASE2_CONFIG,
    callback: () => after(resolveOptions(options, ['factory', 'requestType'], place), register),
    describe: () => [new Introspectable('routes', name, name, 'route', { ...options, name, pattern: route.pattern })],
  })

  const { view, renderer, permission, attr, viewContext: context } = options
  if (view !== undefined || renderer !== undefined)
    addView(config, view, { routeName: name, renderer, permission, attr, context }, place)
  else if ((permission ?? attr ?? context) !== undefined) {
    throw new ConfigurationError(`The route "${name}" has options for a view, but no view.`, {
      place,
      remedy: 'Give permission, attr and context to addView: a route does not pass them on to its other views.',
    })
  }
  return new Builder(config, name)
}

function makeRoute(name: string, written: string, prefix: string, options: RouteOptions, place: Place | null): Route {
  const [, origin, path = written] = WHOLE_URL.exec(written) ?? []
  const rooted = prefix && !origin ? `${prefix}/${path.replace(/^\/+/, '')}` : path.startsWith('/') ? path : `/${path}`
  const pattern = prefix && options.inheritSlash && written === '' ? prefix : rooted
  const route = new Route(name, (origin ?? '') + pattern, parsePattern(pattern, place), place)
  if (origin) route.origin = parsePattern(origin, place)
  route.isStatic = !!(options.static || origin)
  route.useGlobalViews = !!options.useGlobalViews
  route.pregenerator = options.pregenerator
  if (options.traverse !== undefined && !route.traverses) {
    route.traverse = parsePattern(options.traverse, place)
    const known = route.parts.map(part => (part.kind === 'text' ? '' : part.name))
    for (const part of route.traverse) {
      if (part.kind === 'text' || known.includes(part.name)) continue
      throw new ConfigurationError(`traverse uses "${part.name}", which the pattern ${pattern} does not have.`, {
        place,
      })
    }
  }
  return route
}

class Builder implements RouteBuilder {
  readonly #config: Configurator
  readonly #routeName: string

  constructor(config: Configurator, routeName: string) {
    this.#config = config
    this.#routeName = routeName
  }

  addView(view: View | ViewOptions, options?: ViewOptions): this {
    addView(this.#config, view, { ...options, routeName: this.#routeName }, this.#config.callerPlace(this.addView))
    return this
  }
}
