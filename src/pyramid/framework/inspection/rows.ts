import type { Route as Row } from '../../../model/index.ts'
import { siteOf } from '../app/trace.ts'
import { listOf } from '../callables.ts'
import { methodsOf, splitPair, withHead } from '../predicates/built-in.ts'
import type { Predicate } from '../predicates/predicate.ts'
import type { Registry } from '../registry.ts'
import type { Route } from '../routing/route.ts'
import { securityOf } from '../security/state.ts'
import { defaultRootFactory } from '../traversal/traverse.ts'
import { isErrorClass } from '../views/add-view.ts'
import { guardOf } from '../views/guard.ts'
import { handlerOf } from '../views/mapper.ts'
import type { ViewEntry } from '../views/types.ts'
import type { ViewTable } from '../views/view-table.ts'

/** A view for a class of errors is meant as an exception view, and stands for no URL. */
const listed = (table: ViewTable): ViewEntry[] => table.all().filter(({ context }) => !isErrorClass(context))

/** The model's rows: one for each route and view. */
export class Rows {
  readonly #registry: Registry
  readonly #made = new Map<Route | null, Map<ViewEntry | undefined, Row>>()
  #all: Row[] | undefined

  constructor(registry: Registry) {
    this.#registry = registry
  }

  all(): Row[] {
    const global = listed(this.#registry.internals.views)
    return (this.#all ??= [
      ...[...this.#registry.internals.routes.byName.values()].flatMap(route => {
        const views = this.viewsOf(route)
        return views.length === 0 ? [this.rowOf(route, undefined)] : views.map(entry => this.rowOf(route, entry))
      }),
      ...global.map(entry => this.rowOf(null, entry)),
    ])
  }

  /** Every view that a request to the route might reach. */
  viewsOf(route: Route): ViewEntry[] {
    const global = route.useGlobalViews
      ? listed(this.#registry.internals.views).filter(({ name }) => route.traverses || name === '')
      : []
    return [...listed(route.views), ...global]
  }

  rowOf(route: Route | null, entry: ViewEntry | undefined): Row {
    if (!this.#made.has(route)) this.#made.set(route, new Map())
    const rows = this.#made.get(route)!
    if (!rows.has(entry)) rows.set(entry, makeRow(this.#registry, route, entry))
    return rows.get(entry)!
  }
}

/** What a view asks of traversal, which is no predicate but is shown as one. */
function traversalTerms({ name, context }: ViewEntry, route: Route | null): string[] {
  return [...(context ? [`context = ${context.name}`] : []), ...(route && name ? [`name = ${name}`] : [])]
}

function makeRow(registry: Registry, route: Route | null, entry: ViewEntry | undefined): Row {
  const predicates = [...(route?.predicates ?? []), ...(entry?.predicates ?? [])]
  const texts = predicates.filter(({ option }) => option !== 'requestMethod').map(({ text }) => text)
  const decorators = listOf(entry?.options.decorator ?? undefined) as readonly Function[]
  const site = siteOf((entry ?? route!).place)
  return {
    name: route?.name ?? null,
    ...(route
      ? { pattern: route.pattern, shape: route.origin ? null : route.parts }
      : traversalPattern(registry, entry!)),
    view: entry?.label ?? null,
    methods: methodsAllowed(predicates),
    site,
    patternSite: route ? siteOf(route.place) : null,
    middleware: decorators.map(({ name }) => ({ name: name || '<anonymous>', kind: 'decorator', path: null, site })),
    predicates: [
      ...(route?.isStatic ? ['generates URLs only'] : []),
      ...(entry ? traversalTerms(entry, route) : []),
      ...texts,
    ],
    permission: entry ? guardOf(registry, entry).permission : null,
    permissionIgnored: !securityOf(registry).policy,
    opaque: false,
    handler: entry && handlerOf(entry.view, entry.options.attr),
    needs: needsOf(predicates),
    origin: entry?.options.origin ?? (!route ? 'traversal' : route.isStatic ? 'framework' : undefined),
  }
}

/** Without a resource tree, a view's name is its whole path. */
function traversalPattern({ internals: { hooks } }: Registry, { name }: ViewEntry): Pick<Row, 'pattern' | 'shape'> {
  const hasTree = hooks.rootFactory !== defaultRootFactory || hooks.traversers.size > 0
  if (hasTree) return { pattern: name ? `/*traverse/${name}` : '/*traverse', shape: null }
  return { pattern: `/${name}`, shape: [{ kind: 'text', text: `/${name}` }] }
}

function methodsAllowed(predicates: Predicate[]): string[] {
  const rules = predicates.filter(({ option }) => option === 'requestMethod')
  const named = (negated: boolean): string[] => [
    ...new Set(rules.filter(rule => rule.negated === negated).flatMap(rule => methodsOf(rule.value))),
  ]
  if (rules.every(({ negated }) => negated))
    return [
      ...named(true)
        .sort()
        .map(method => `!${method}`),
      '*',
    ]
  const allows = (method: string): boolean =>
    rules.every(({ value, negated }) => withHead(methodsOf(value)).includes(method) !== negated)
  const written = named(false).filter(allows)
  return written.length === 0 ? withHead(named(false)).filter(allows) : written.sort()
}

function needsOf(predicates: Predicate[]): Row['needs'] {
  const headers: Record<string, string> = {}
  const query: Record<string, string> = {}
  for (const { option, value, negated } of predicates) {
    if (option === 'xhr' && value !== negated) headers['x-requested-with'] = 'XMLHttpRequest'
    if (negated) continue
    if (option === 'accept') headers.accept = listOf(value as string)[0]!
    for (const text of option === 'header' || option === 'requestParam' ? listOf(value as string) : []) {
      const [name, wanted] = splitPair(text, option === 'header' ? ':' : '=')
      // The plain characters of a simple expression are mostly a text that it matches.
      if (option === 'header')
        headers[name.toLowerCase()] = wanted?.replace(/\\d/g, '1').replace(/\.[*+]|[$^*+?\\]/g, '') || '1'
      else query[name] = wanted ?? '1'
    }
  }
  return Object.keys({ ...headers, ...query }).length > 0 ? { headers, query } : undefined
}
