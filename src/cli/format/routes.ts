import { UserError, closest, formatPlace, printable, type Place } from '../../base/index.ts'
import type { Route } from '../../model/index.ts'
import type { Output } from '../command.ts'
import { formatTable, type Column } from './table.ts'

export const viewText = ({ view, opaque }: Route): string =>
  opaque ? `${view ?? ''} <opaque>`.trim() : (view ?? '<unknown>')
export const methodText = ({ methods }: Pick<Route, 'methods'>): string => methods.join(',') || '<route mismatch>'

const COLUMNS = {
  name: { title: 'Name', text: route => route.name ?? '' },
  pattern: { title: 'Pattern', style: 'cyan', text: route => route.pattern },
  view: { title: 'View', text: viewText },
  method: { title: 'Method', style: 'green', text: methodText },
  predicates: { title: 'Predicates', text: route => route.predicates.join(', ') },
  middleware: { title: 'Middleware', text: route => route.middleware.map(({ name }) => name).join(', ') },
  permission: { title: 'Permission', text: route => route.permission ?? '' },
  source: { title: 'Source', style: 'dim', text: route => formatPlace(route.site) ?? '' },
} satisfies Record<string, Column & { text(route: Route): string }>

export type ColumnName = keyof typeof COLUMNS
export const COLUMN_NAMES = Object.keys(COLUMNS) as ColumnName[]

/** What other tools call the columns. */
const SYNONYMS = new Map(
  Object.entries({
    pattern: ['path', 'url', 'uri', 'route'],
    view: ['handler', 'action', 'controller'],
    method: ['verb'],
    source: ['file', 'location'],
  }).flatMap(([ours, theirs]) => theirs.map(name => [name, ours])),
)

/** Column names, split on commas, spaces or lines. */
export function parseColumns(format: unknown, place?: Place): ColumnName[] {
  const names = [format]
    .flat()
    .join(' ')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  const unknown = names.length === 0 ? '' : names.find(name => !Object.hasOwn(COLUMNS, name))
  if (unknown === undefined) return names as ColumnName[]
  const meant = names.map(name => SYNONYMS.get(name) ?? closest(name, COLUMN_NAMES))
  const guess = meant.length > 0 && meant.every(Boolean) ? `Did you mean "${meant.join(',')}"? ` : ''
  throw new UserError(`There is no column "${unknown}".`, {
    place,
    remedy: `${unknown === 'json' ? 'For JSON, use --json. ' : guess}The columns are: ${COLUMN_NAMES.join(', ')}.`,
  })
}

/** Where routes have no names, their constraints, middleware and source have to tell them apart. */
function defaultColumns(routes: Route[]): ColumnName[] {
  if (routes.every(route => route.name !== null || route.origin === 'traversal')) {
    const hasTree = routes.some(route => route.origin === 'traversal' && route.predicates.length > 0)
    return ['name', 'pattern', 'view', 'method', ...(hasTree ? (['predicates'] as const) : [])]
  }
  return COLUMN_NAMES.filter(name => name !== 'permission' && routes.some(route => COLUMNS[name].text(route) !== ''))
}

export function sortRoutes(routes: Route[], column: ColumnName): Route[] {
  const keyed = routes.map(route => ({ route, key: COLUMNS[column].text(route) }))
  return keyed.toSorted((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ route }) => route)
}

/**
 * The table in the columns that suit the app. A terminal has no room to repeat on every row the middleware that all
 * routes begin with, so there it stands once, beneath.
 */
export function formatByDefault(routes: Route[], all: Route[], out: Output): string {
  const names = defaultColumns(all)
  const first = routes[0]?.middleware ?? []
  const differing = first.findIndex(({ name }, index) => routes.some(route => route.middleware[index]?.name !== name))
  const common = differing < 0 ? first : first.slice(0, differing)
  if (!out.isTerminal || !names.includes('middleware') || routes.length < 2 || common.length === 0)
    return formatRoutes(routes, names, out)
  const shortened = routes.map(route => ({ ...route, middleware: route.middleware.slice(common.length) }))
  const note = printable(`Every route first runs: ${common.map(({ name }) => name).join(', ')}`)
  return `${formatRoutes(shortened, defaultColumns(shortened), out)}\n${out.paint('dim', out.wrap(note))}\n`
}

export function formatRoutes(routes: Route[], names: ColumnName[], out: Output): string {
  const columns = names.map(name => COLUMNS[name])
  return formatTable(
    columns,
    routes.map(route => columns.map(({ text }) => text(route))),
    out,
  )
}
