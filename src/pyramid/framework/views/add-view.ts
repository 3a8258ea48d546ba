import { didYouMean, type Place } from '../../../base/index.ts'
import { isClass, kindOf, listOf, nameOf } from '../callables.ts'
import type { Action } from '../configuration/actions.ts'
import type { Configurator } from '../configuration/configurator.ts'
import { VIEW_DEFAULTS } from '../configuration/declarations.ts'
import { discriminatorKey } from '../configuration/discriminators.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { checkKind } from '../configuration/hooks.ts'
import { checkIsOptions } from '../configuration/read-options.ts'
import { record } from '../configuration/recorder.ts'
import { resolveOptions, resolveSpec } from '../configuration/specs.ts'
import { Introspectable } from '../introspection.ts'
import type { Kind } from '../markers.ts'
import { after, type MaybePromise } from '../maybe.ts'
import { makePredicates } from '../predicates/make.ts'
import type { Registry } from '../registry.ts'
import { checkView } from './mapper.ts'
import type { ViewEntry, ViewOptions } from './types.ts'
import { ViewTable } from './view-table.ts'

const TEXTS = ['routeName', 'name', 'attr', 'permission', 'wrapper', 'label'] as const
const OPTIONS = [
  ...TEXTS,
  ...'context renderer requireCsrf decorator httpCache mapper exceptionOnly origin around'.split(' '),
]
const METHOD = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/
const MAY_BE_SPECS = ['context', 'containment', 'requestType', 'decorator', 'mapper']

/** Sorts out `(view, options)` from `({ view, ...options })`. */
export function viewAndOptions<Options extends ViewOptions>(
  first: any,
  second: Options | undefined,
): [view: unknown, options: Options] {
  const isOptions =
    first && Object.getPrototypeOf(first) === Object.prototype && typeof first[second?.attr ?? 'call'] !== 'function'
  if (!isOptions || second?.attr !== undefined) return [first ?? undefined, second ?? ({} as Options)]
  const { view, ...options } = first
  return [view, { ...options, ...second }]
}

export function addView(
  config: Configurator,
  first: unknown,
  second: ViewOptions | undefined,
  place: Place | null,
): void {
  const [given, written] = viewAndOptions(first, second)
  checkIsOptions('a view', written, place)
  let entry: ViewEntry
  function prepare(action: Action): MaybePromise<void> {
    return after(resolveSpec(given, place), view =>
      after(resolveOptions(withDefaults(view, withOldMethod(written)), MAY_BE_SPECS, place), options => {
        entry = makeEntry(config, view, options, place)
        if (entry.label === '<anonymous>' && typeof given === 'string') entry.label = given
        action.discriminator = ['view', options.routeName, entry.name, entry.context, entry.predicateKey]
        action.label = describe(entry)
      }),
    )
  }
  record(config, place, {
    prepare,
    callback: () => register(config.registry, entry),
    describe: () => [introspect(entry)],
  })
}

/** Before there was `requestMethod`, `requestType` took a method. */
function withOldMethod(options: ViewOptions): ViewOptions {
  const { requestType } = options
  const isMethod = typeof requestType === 'string' && METHOD.test(requestType)
  return isMethod ? { requestMethod: requestType, ...options, requestType: undefined } : options
}

function withDefaults(view: any, options: ViewOptions): ViewOptions {
  const defaults = isClass(view) ? (Reflect.get(view, VIEW_DEFAULTS) ?? Reflect.get(view, 'viewDefaults')) : undefined
  if (!defaults) return options
  return { ...defaults, ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) }
}

export const isErrorClass = (kind: unknown): boolean =>
  kind === Error || (typeof kind === 'function' && kind.prototype instanceof Error)

function checkOptions(view: unknown, options: ViewOptions, place: Place | null): void {
  function refuse(problem: string, remedy?: string): never {
    throw new ConfigurationError(problem, { place, remedy })
  }
  if (view === undefined && !options.renderer) {
    refuse(
      'A view is missing: it is undefined, and there is no renderer to stand in for it.',
      'Check the name that you import it by.',
    )
  }
  checkKind(options.context ?? undefined, "A view's context", place)
  const noText = TEXTS.find(name => typeof (options[name] ?? '') !== 'string')
  if (noText) refuse(`A view's ${noText} is one text, not ${kindOf(options[noText])}.`)
  for (const each of listOf<unknown>(options.decorator ?? undefined))
    if (typeof each !== 'function') refuse(`A view's decorator is a function, not ${kindOf(each)}.`)
  const seconds = Array.isArray(options.httpCache) ? options.httpCache[0] : options.httpCache
  if (!((seconds ?? 0) >= 0)) refuse('httpCache takes seconds, or [seconds, directives].')
}

function makeEntry(config: Configurator, view: unknown, options: ViewOptions, place: Place | null): ViewEntry {
  const predicates = makePredicates(config, 'view', options, OPTIONS, place)
  checkOptions(view, options, place)
  if (!options.mapper && !config.registry.internals.hooks.viewMapper) checkView(view, options.attr, place)
  const ownName =
    view === undefined ? options.renderer! : options.attr ? `${nameOf(view)}.${options.attr}` : nameOf(view)
  return {
    view,
    label: options.label ?? ownName,
    name: options.name ?? '',
    context: (options.context ?? undefined) as Kind | undefined,
    options,
    predicates,
    predicateKey: discriminatorKey(predicates.map(({ identity }) => identity)),
    place,
    isExceptionView: false,
    renderer: undefined,
    respond: undefined,
  }
}

function register(registry: Registry, entry: ViewEntry): MaybePromise<void> {
  const { options, place } = entry
  const { routeName, renderer, exceptionOnly } = options
  const route =
    routeName === undefined || routeName === null ? undefined : registry.internals.routes.byName.get(routeName)
  if (typeof routeName === 'string' && !route) {
    throw new ConfigurationError(`The view ${entry.label} is for the route "${routeName}", which does not exist.`, {
      place,
      remedy: `${didYouMean(routeName, registry.internals.routes.byName.keys())}Add it with config.addRoute().`,
    })
  }
  const hasRenderer = renderer !== null && (renderer !== undefined || registry.internals.renderers.hasDefault)
  return after(hasRenderer ? registry.internals.renderers.get(renderer ?? '', place) : undefined, bound => {
    entry.renderer = bound
    if (!exceptionOnly) (route ?? registry.internals).views.add(entry)
    if (!exceptionOnly && !isErrorClass(entry.context)) return
    const table = route ? (route.exceptionViews ??= new ViewTable()) : registry.internals.exceptionViews
    table.add({ ...entry, isExceptionView: true })
  })
}

function describe({ options: { routeName }, name, context, predicates }: ViewEntry): string {
  const terms = predicates.map(({ text }) => text)
  if (context) terms.unshift(`context = ${context.name}`)
  const own = name ? `the view "${name}"` : 'the default view'
  const what = routeName ? `${own} of the route "${routeName}"` : own
  return terms.length > 0 ? `${what} (${terms.join('; ')})` : what
}

function introspect(entry: ViewEntry): Introspectable {
  const { view, label, name, context, options, predicates, predicateKey } = entry
  const details = { ...options, name, callable: view, predicates: predicates.map(({ text }) => text) }
  const described = new Introspectable(
    'views',
    ['view', options.routeName, name, context, predicateKey],
    label,
    'view',
    details,
  )
  return options.routeName === undefined ? described : described.relate('routes', options.routeName)
}
