import type { ColumnName } from '../../analysis/columns.ts'
import type { RouteRow } from '../../analysis/rows.ts'
import { printable } from '../../base/index.ts'
import type { RoutesAnswer } from '../../operations/questions/routes.ts'
import type { Output } from '../command.ts'
import { markdownTable } from './markdown.ts'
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
  annotations: { title: 'Annotations', text: route => route.annotations.join(', ') },
} satisfies Record<ColumnName, Column & { text(route: RouteRow): string }>

export function sortRoutes(routes: RouteRow[], column: ColumnName): RouteRow[] {
  const keyed = routes.map(route => ({ route, key: COLUMNS[column].text(route) }))
  return keyed.toSorted((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ route }) => route)
}

/** The share of routes above which a layer is named once, and not on each row. */
export const MOST = 0.75

/** Those of the texts that at least so many of the lists have, in the order first met. */
export function sharedBy(lists: string[][], least: number): Set<string> {
  const counts = new Map<string, number>()
  for (const text of lists.flatMap(list => [...new Set(list)])) counts.set(text, (counts.get(text) ?? 0) + 1)
  return new Set([...counts].flatMap(([text, count]) => (count >= Math.max(2, least) ? text : [])))
}

/**
 * The table in the columns that suit the app. A terminal has no room to repeat on every row what most routes share, so
 * there it stands once, beneath, and a row says what it lacks of that.
 */
export function formatByDefault(
  routes: RouteRow[],
  columns: ColumnName[],
  out: Output,
  { value = [], labels }: Partial<RoutesAnswer> = {},
): string {
  const isFilled = (rows: RouteRow[]) => (name: ColumnName) => rows.some(route => COLUMNS[name].text(route) !== '')
  if (!out.isTerminal || !labels) {
    const everywhere = sharedBy(
      routes.map(({ annotations }) => annotations),
      routes.length,
    )
    const rows = routes.map(route => ({
      ...route,
      annotations: route.annotations.filter(text => !everywhere.has(text)),
    }))
    return formatRoutes(rows, [...columns, ...(['annotations'] as const).filter(isFilled(rows))], out)
  }
  const labelled = new Map(value.map((route, index) => [route, labels[index]!]))
  const lists = columns.includes('middleware') ? labels.map(({ middleware }) => middleware) : []
  const [everywhere, shared] = [
    sharedBy(lists, routes.length),
    sharedBy(lists, Math.max(MOST * routes.length, Math.min(4, routes.length))),
  ]
  const rows = routes.map(route => {
    const { middleware, metadata } = labelled.get(route)!
    const lacking = [...shared].filter(text => !middleware.includes(text))
    const without = lacking.length > 0 ? [`without ${lacking.join(' or ')}`] : []
    return {
      ...route,
      middleware: [...middleware.filter(text => !shared.has(text)), ...without],
      annotations: metadata,
    }
  })
  const names = columns.flatMap((name): ColumnName[] => (name === 'source' ? ['annotations', name] : [name]))
  const table = formatRoutes(
    rows,
    shared.size > 0 || names.length > columns.length ? names.filter(isFilled(rows)) : names,
    out,
  )
  const mostly = [...shared].filter(text => !everywhere.has(text))
  const notes = [
    everywhere.size > 0 ? `Every route runs: ${[...everywhere].join(', ')}` : [],
    mostly.length > 0 ? `Unless its row says otherwise, a route runs: ${mostly.join(', ')}` : [],
  ].flat()
  return [table, ...notes.map(note => `${out.paint('dim', out.wrap(printable(note)))}\n`)].join('\n')
}

export function formatRoutes(routes: RouteRow[], names: ColumnName[], out: Output): string {
  const columns = names.map(name => COLUMNS[name])
  return formatTable(
    columns,
    routes.map(route => columns.map(({ text }) => text(route))),
    out,
  )
}

export function routesInMarkdown(routes: RouteRow[], names: ColumnName[]): string {
  return markdownTable(
    names.map(name => COLUMNS[name].title),
    routes.map(route => names.map(name => COLUMNS[name].text(route))),
  )
}
