import type { ColumnName } from '../../analysis/columns.ts'
import type { RouteRow } from '../../analysis/rows.ts'
import { printable } from '../../base/index.ts'
import type { Output } from '../command.ts'
import { formatTable, type Column } from './table.ts'

export const viewText = ({ view, opaque }: RouteRow): string =>
  opaque ? `${view ?? ''} <opaque>`.trim() : (view ?? '<unknown>')
export const methodText = ({ methods }: Pick<RouteRow, 'methods'>): string => methods.join(',') || '<route mismatch>'

const COLUMNS = {
  name: { title: 'Name', text: route => route.name ?? '' },
  pattern: { title: 'Pattern', style: 'cyan', text: route => route.pattern },
  view: { title: 'View', text: viewText },
  method: { title: 'Method', style: 'green', text: methodText },
  predicates: { title: 'Predicates', text: route => route.predicates.join(', ') },
  middleware: { title: 'Middleware', text: route => route.middleware.join(', ') },
  permission: { title: 'Permission', text: route => route.permission ?? '' },
  source: { title: 'Source', style: 'dim', text: route => route.source ?? '' },
} satisfies Record<ColumnName, Column & { text(route: RouteRow): string }>

export function sortRoutes(routes: RouteRow[], column: ColumnName): RouteRow[] {
  const keyed = routes.map(route => ({ route, key: COLUMNS[column].text(route) }))
  return keyed.toSorted((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ route }) => route)
}

/**
 * The table in the columns that suit the app. A terminal has no room to repeat on every row the middleware that all
 * routes begin with, so there it stands once, beneath.
 */
export function formatByDefault(routes: RouteRow[], names: ColumnName[], out: Output): string {
  const first = routes[0]?.middleware ?? []
  const differing = first.findIndex((name, index) => routes.some(route => route.middleware[index] !== name))
  const common = differing < 0 ? first : first.slice(0, differing)
  if (!out.isTerminal || !names.includes('middleware') || routes.length < 2 || common.length === 0)
    return formatRoutes(routes, names, out)
  const shortened = routes.map(route => ({ ...route, middleware: route.middleware.slice(common.length) }))
  const filled = names.filter(name => shortened.some(route => COLUMNS[name].text(route) !== ''))
  const note = printable(`Every route first runs: ${common.join(', ')}`)
  return `${formatRoutes(shortened, filled, out)}\n${out.paint('dim', out.wrap(note))}\n`
}

export function formatRoutes(routes: RouteRow[], names: ColumnName[], out: Output): string {
  const columns = names.map(name => COLUMNS[name])
  return formatTable(
    columns,
    routes.map(route => columns.map(({ text }) => text(route))),
    out,
  )
}
