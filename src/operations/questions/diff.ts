import { diffRoutes, type RouteDiff } from '../../analysis/diff.ts'
import { routeRow, type RouteRow } from '../../analysis/rows.ts'
import { selectRoutes, unknownNames, type Selection } from '../../analysis/select-routes.ts'
import type { Route } from '../../model/index.ts'
import type { Asked } from './index.ts'

export interface DiffAnswer {
  value: RouteDiff
  /** How many of today's routes were compared. */
  count: number
  hints: string[]
}

/** A change counts if the filters select either side of it, so `--with guard` shows the route that lost it. */
export async function diff(
  { deployment }: Asked,
  { saved, ...selection }: Selection & { saved: RouteRow[] },
): Promise<DiffAnswer> {
  const all = (await deployment.model()).routes()
  const current = selectRoutes(all, selection)
  const rows = new Map(all.map(route => [route, routeRow(route)]))
  const selected = new Set([...selectRows(saved, selection, all), ...current.map(route => rows.get(route))])
  const { added, removed, changed } = diffRoutes(saved, [...rows.values()])
  const value = {
    added: added.filter(row => selected.has(row)),
    removed: removed.filter(row => selected.has(row)),
    changed: changed.filter(({ before, after }) => selected.has(before) || selected.has(after)),
  }
  return {
    value,
    count: current.length,
    hints: unknownNames([...(selection.with ?? []), ...(selection.without ?? [])], all),
  }
}

/** A snapshot has one name for each middleware; the others are those that it has in the app now. */
function selectRows(rows: RouteRow[], selection: Selection, current: Route[]): RouteRow[] {
  const layers = new Map(current.flatMap(({ middleware }) => middleware.map(layer => [layer.name, layer])))
  const candidates = rows.map(row => ({
    ...row,
    row,
    middleware: row.middleware.map(name => layers.get(name) ?? { name }),
  }))
  return selectRoutes(candidates, selection).map(({ row }) => row)
}
