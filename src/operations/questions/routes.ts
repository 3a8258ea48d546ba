import { defaultColumns, parseColumns, type ColumnName } from '../../analysis/columns.ts'
import { routeRow, rowWithSource, type RouteRow } from '../../analysis/rows.ts'
import { selectRoutes, unknownNames, type Selection } from '../../analysis/select-routes.ts'
import type { Layer, Route } from '../../model/index.ts'
import type { Asked } from './index.ts'

/** A longer call, such as one with a whole schema, goes by its name in a table. */
const LONGEST_LABEL = 48

export interface RoutesAnswer {
  value: RouteRow[]
  /** Those that suit the app, and those that its `proutes` section asks for. */
  columns: ColumnName[]
  configuredColumns: ColumnName[] | undefined
  /** For each route, its middleware with their arguments, and then its metadata. Only if `labelled` was asked for. */
  labels: { middleware: string[]; metadata: string[] }[] | undefined
  /** About the selection, to be shown after the rows. */
  hints: string[]
}

interface RoutesOptions extends Selection {
  labelled?: boolean
  /** Only the answer's own columns will be shown. Finding lines in compiled files is slow, so they may be left out. */
  forTable?: boolean
}

export async function routes(
  { deployment }: Pick<Asked, 'deployment'>,
  { labelled, forTable, ...selection }: RoutesOptions,
): Promise<RoutesAnswer> {
  const all = (await deployment.model()).routes()
  const selected = selectRoutes(all, selection)
  const section = deployment.plan.section('proutes')
  const format = section?.settings.format
  const columns = defaultColumns(all)
  const configuredColumns = format == null ? undefined : parseColumns(format, section!.placeOf('format'))
  const needsSource = !forTable || (configuredColumns ?? columns).includes('source')
  return {
    value: selected.map(route => (needsSource ? routeRow(route) : rowWithSource(route, null))),
    columns,
    configuredColumns,
    labels: labelled ? selected.map(labelsOf) : undefined,
    hints: [
      ...unknownNames([...(selection.with ?? []), ...(selection.without ?? [])], all),
      ...(selected.length === 0 ? [whyNone(all, selection)] : []),
    ],
  }
}

function labelsOf({ middleware, metadata }: Route): { middleware: string[]; metadata: string[] } {
  const labelOf = ({ name, annotation }: Layer): string => {
    const call = annotation?.() ?? name
    return call.length > LONGEST_LABEL ? name : call
  }
  return { middleware: middleware.map(labelOf), metadata: metadata?.() ?? [] }
}

function whyNone(all: Route[], selection: Selection): string {
  if (all.length === 0) return 'The app has no routes.'
  const wider = selection.glob
    ?.map(glob => `*${glob}*`.replace(/\*+/g, '*'))
    .find(glob => selectRoutes(all, { ...selection, glob: [glob] }).length > 0)
  const hint = wider ? ` A glob must match the whole name or pattern: try -g '${wider}'.` : ''
  return `None of the app's ${all.length} routes matches.${hint}`
}
