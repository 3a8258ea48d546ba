// The columns of a table of routes.
import { UserError, closest, type Place } from '../base/index.ts'
import type { Route } from '../model/index.ts'

export const COLUMN_NAMES = [
  'name',
  'pattern',
  'view',
  'method',
  'predicates',
  'middleware',
  'permission',
  'source',
  'annotations',
] as const
export type ColumnName = (typeof COLUMN_NAMES)[number]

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
  const unknown = names.length === 0 ? '' : names.find(name => !COLUMN_NAMES.includes(name as ColumnName))
  if (unknown === undefined) return names as ColumnName[]
  const meant = names.map(name => SYNONYMS.get(name) ?? closest(name, COLUMN_NAMES))
  const guess = meant.length > 0 && meant.every(Boolean) ? `Did you mean "${meant.join(',')}"? ` : ''
  throw new UserError(`There is no column "${unknown}".`, {
    place,
    remedy: `${unknown === 'json' ? 'For JSON, use --json. ' : guess}The columns are: ${COLUMN_NAMES.join(', ')}.`,
  })
}

/** Where routes have no names, their constraints, middleware and source have to tell them apart. */
export function defaultColumns(routes: Route[]): ColumnName[] {
  if (routes.every(route => route.name !== null || route.origin === 'traversal')) {
    const hasTree = routes.some(route => route.origin === 'traversal' && route.predicates.length > 0)
    return ['name', 'pattern', 'view', 'method', ...(hasTree ? (['predicates'] as const) : [])]
  }
  const isFilled: Partial<Record<ColumnName, (route: Route) => unknown>> = {
    name: route => route.name,
    predicates: route => route.predicates.length,
    middleware: route => route.middleware.length,
    permission: () => false,
    annotations: () => false,
    source: route => route.site,
  }
  return COLUMN_NAMES.filter(name => routes.some(isFilled[name] ?? (() => true)))
}
