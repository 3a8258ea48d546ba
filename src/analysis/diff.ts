import type { RouteRow } from './rows.ts'

const COMPARED = ['methods', 'middleware', 'permission', 'predicates', 'annotations'] as const
export type ComparedField = (typeof COMPARED)[number]

export interface RouteChange {
  before: RouteRow
  after: RouteRow
  fields: ComparedField[]
}

export interface RouteDiff {
  added: RouteRow[]
  removed: RouteRow[]
  changed: RouteChange[]
}

/** Middleware runs in an order; methods and predicates are sets. */
const valueOf = (row: RouteRow, field: ComparedField): string =>
  JSON.stringify(field === 'methods' || field === 'predicates' ? row[field].toSorted() : row[field])

/** Ways to tell that two rows of one pattern are the same route, surest first. */
const PAIRINGS: ((row: RouteRow) => unknown[])[] = [
  row => COMPARED.map(field => valueOf(row, field)),
  row => [valueOf(row, 'methods'), valueOf(row, 'predicates')],
  row => [row.view, row.name, valueOf(row, 'methods')],
  row => [row.view, row.name],
]

/** Whether a change may have let more callers in: the route lost a layer or its permission, or its annotations differ. */
export function loosens({ before, after, fields }: RouteChange): boolean {
  return (
    before.middleware.some(name => !after.middleware.includes(name)) ||
    fields.includes('permission') ||
    fields.includes('annotations')
  )
}

/** What a client or a reviewer would notice. Source lines, handlers' names and the order of rows are no difference. */
export function diffRoutes(before: RouteRow[], after: RouteRow[]): RouteDiff {
  const removed = new Set(before)
  const added = new Set(after)
  const changed: RouteChange[] = []
  for (const pairing of PAIRINGS) {
    const keyOf = (row: RouteRow): string => JSON.stringify([row.pattern, ...pairing(row)])
    const waiting = new Map<string, RouteRow[]>()
    for (const row of removed) {
      const key = keyOf(row)
      if (!waiting.get(key)?.push(row)) waiting.set(key, [row])
    }
    for (const row of added) {
      const old = waiting.get(keyOf(row))?.shift()
      if (!old) continue
      removed.delete(old)
      added.delete(row)
      const fields = COMPARED.filter(field => valueOf(old, field) !== valueOf(row, field))
      if (fields.length > 0) changed.push({ before: old, after: row, fields })
    }
  }
  return { added: [...added], removed: [...removed], changed }
}

/** A change counts if either side of it is selected, so `--with guard` shows the route that lost it. */
export function selectedChanges(
  { added, removed, changed }: RouteDiff,
  isSelected: (row: RouteRow) => boolean,
): RouteDiff {
  return {
    added: added.filter(isSelected),
    removed: removed.filter(isSelected),
    changed: changed
      .filter(({ before, after }) => isSelected(before) || isSelected(after))
      .toSorted((a, b) => Number(loosens(b)) - Number(loosens(a))),
  }
}
