import { defaultColumns, parseColumns, type ColumnName } from '../../analysis/columns.ts'
import { routeRow, type RouteRow } from '../../analysis/rows.ts'
import { selectRoutes, unknownNames, type Selection } from '../../analysis/select-routes.ts'
import type { Route } from '../../model/index.ts'
import type { Asked } from './index.ts'

export interface RoutesAnswer {
  value: RouteRow[]
  /** Those that suit the app, and those that its `proutes` section asks for. */
  columns: ColumnName[]
  configuredColumns: ColumnName[] | undefined
  /** About the selection, to be shown after the rows. */
  hints: string[]
}

export async function routes({ deployment }: Pick<Asked, 'deployment'>, selection: Selection): Promise<RoutesAnswer> {
  const all = (await deployment.model()).routes()
  const selected = selectRoutes(all, selection)
  const section = deployment.plan.section('proutes')
  const format = section?.settings.format
  return {
    value: selected.map(routeRow),
    columns: defaultColumns(all),
    configuredColumns: format == null ? undefined : parseColumns(format, section!.placeOf('format')),
    hints: [
      ...unknownNames([...(selection.with ?? []), ...(selection.without ?? [])], all),
      ...(selected.length === 0 ? [whyNone(all, selection)] : []),
    ],
  }
}

function whyNone(all: Route[], selection: Selection): string {
  if (all.length === 0) return 'The app has no routes.'
  const wider = selection.glob
    ?.map(glob => `*${glob}*`.replace(/\*+/g, '*'))
    .find(glob => selectRoutes(all, { ...selection, glob: [glob] }).length > 0)
  const hint = wider ? ` A glob must match the whole name or pattern: try -g '${wider}'.` : ''
  return `None of the app's ${all.length} routes matches.${hint}`
}
