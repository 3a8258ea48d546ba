import { diffRoutes, selectedChanges, type RouteDiff } from '../../analysis/diff.ts'
import { routeRow, type RouteRow } from '../../analysis/rows.ts'
import { selectRoutes, unknownNames, type Selection } from '../../analysis/select-routes.ts'
import { isBeneathOpaque, type Snapshot } from '../../analysis/snapshot.ts'
import type { Route } from '../../model/index.ts'
import type { Asked } from './index.ts'

export interface DiffAnswer {
  value: RouteDiff
  /** How many of today's routes were compared. */
  count: number
  hints: string[]
}

export interface DiffOptions extends Selection {
  saved: Snapshot
}

/** An old snapshot knew less than we do: what it could not have had is no difference. */
function comparableWithOld(
  saved: RouteRow[],
  current: Map<Route, RouteRow>,
): { before: RouteRow[]; after: RouteRow[] } {
  const keyOf = ({ pattern, methods }: RouteRow): string => `${methods} ${pattern}`
  const [had, has] = [new Set(saved.map(keyOf)), new Set([...current.values()].map(keyOf))]
  const after = [...current].filter(
    ([{ within }, row]) => had.has(keyOf(row)) || !(row.opaque || within || isBeneathOpaque(row.pattern, saved)),
  )
  const skipped = [...current.values()].filter(row => !had.has(keyOf(row)))
  const replaced = new Set([...current.keys()].map(({ within }) => within))
  const wasOpenedUp = (row: RouteRow): boolean =>
    !has.has(keyOf(row)) &&
    (replaced.has(row.pattern) || skipped.some(({ pattern }) => isBeneathOpaque(pattern, [row])))
  for (const [, row] of after) row.annotations = []
  return { before: saved.filter(row => !wasOpenedUp(row)), after: after.map(([, row]) => row) }
}

export async function diff({ deployment }: Asked, { saved, ...selection }: DiffOptions): Promise<DiffAnswer> {
  const all = (await deployment.model()).routes()
  const current = selectRoutes(all, selection)
  const rows = new Map(all.map(route => [route, routeRow(route)]))
  const selected = new Set([...selectRows(saved.rows, selection, all), ...current.map(route => rows.get(route))])
  const { before, after } = saved.isOld
    ? comparableWithOld(saved.rows, rows)
    : { before: saved.rows, after: [...rows.values()] }
  const value = selectedChanges(diffRoutes(before, after), row => selected.has(row))
  const hints = unknownNames([...(selection.with ?? []), ...(selection.without ?? [])], all)
  if (saved.isOld)
    hints.push(
      'The snapshot is an old one: annotations, mounts and routes beneath its opaque rows were not compared. Save it again.',
    )
  return { value, count: current.length, hints }
}

/** A snapshot has one name for each middleware; the others are those that it has in the app now. */
function selectRows(rows: RouteRow[], selection: Selection, current: Route[]): RouteRow[] {
  const layers = new Map(current.flatMap(({ middleware }) => middleware.map(layer => [layer.name, layer])))
  const candidates = rows.map(row => ({
    ...row,
    row,
    metadata: () => row.annotations,
    middleware: row.middleware.map(name => layers.get(name) ?? { name }),
  }))
  return selectRoutes(candidates, selection).map(({ row }) => row)
}
