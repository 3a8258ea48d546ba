import { diffRoutes } from '../../analysis/diff.ts'
import { routeRow, type RouteRow } from '../../analysis/rows.ts'
import { selectRoutes, unknownNames, type Selection } from '../../analysis/select-routes.ts'
import { parseSnapshot } from '../../analysis/snapshot.ts'
import { readTextFile } from '../../load/index.ts'
import type { Route } from '../../model/index.ts'
import type { Call, Command } from '../command.ts'
import { formatDiff } from '../format/diff.ts'
import {
  COLUMN_NAMES,
  formatByDefault,
  formatRoutes,
  parseColumns,
  sortRoutes,
  type ColumnName,
} from '../format/routes.ts'
import { appFlags, withDeployment, type AppFlags } from '../open-app.ts'
import { unknownMethods } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'

interface Flags extends AppFlags, OutputFlags, Selection {
  format?: string
  diff?: string
  sort?: ColumnName | ''
}

const SNAPSHOT_LIMIT = 256 * 1024 * 1024

export default {
  usage: '[URI] [name=value ...]',
  description: 'One row per route and handler, in the order tried.',
  flags: {
    format: { alias: 'f', type: 'string', describe: `The columns, in order: ${COLUMN_NAMES.join(', ')}` },
    glob: { alias: 'g', type: 'string', array: true, describe: 'Only routes whose name or pattern matches' },
    method: { alias: 'm', type: 'string', array: true, describe: 'Only routes that take this method' },
    with: { type: 'string', array: true, describe: 'Only routes with this middleware, guard or permission' },
    without: {
      type: 'string',
      array: true,
      describe: 'Only routes without it; "permission" stands for any permission',
    },
    sort: { type: 'string', requiresArg: false, choices: COLUMN_NAMES, describe: 'Sort by pattern, or by a column' },
    diff: { type: 'string', describe: 'Compare with a saved --json; exit 1 on a difference' },
    ...outputFlags,
    ...appFlags,
  },
  examples: [
    ['routes dev.yaml', 'All routes'],
    ["routes -g '/api/*' -m POST", 'The POST routes under /api'],
    ['routes --without requireLogin', 'Routes that lack authentication'],
    ['routes -f method,pattern,source', 'Other columns'],
    ['routes --diff routes.json', 'What changed since that was saved'],
  ],
  async run(call) {
    const { flags, out } = call
    const chosen = flags.format === undefined ? undefined : parseColumns(flags.format)
    unknownMethods(flags.method?.flatMap(each => each.toUpperCase().split(',')) ?? []).forEach(call.notice)
    const saved =
      flags.diff === undefined
        ? undefined
        : parseSnapshot(readTextFile(flags.diff, { limit: SNAPSHOT_LIMIT }), flags.diff)
    return withDeployment(call, splitWords(call, 'none').uri, async ({ plan, model }) => {
      const all = (await model()).routes()
      const selected = selectRoutes(all, flags)
      const routes = flags.sort === undefined ? selected : sortRoutes(selected, flags.sort || 'pattern')
      unknownNames([...(flags.with ?? []), ...(flags.without ?? [])], all).forEach(text => call.notice(text))
      if (saved) return compare(saved, all, routes, call)
      if (routes.length === 0) call.notice(whyNone(all, flags))
      if (flags.json) return out.json(routes.map(routeRow))

      const section = plan.section('proutes')
      const configured =
        section?.settings.format == null ? undefined : parseColumns(section.settings.format, section.placeOf('format'))
      const columns = chosen ?? configured
      if (routes.length === 0) return out.write('')
      return out.write(columns ? formatRoutes(routes, columns, out) : formatByDefault(routes, all, out))
    })
  },
} satisfies Command<Flags>

function whyNone(all: Route[], selection: Selection): string {
  if (all.length === 0) return 'The app has no routes.'
  const wider = selection.glob
    ?.map(glob => `*${glob}*`.replace(/\*+/g, '*'))
    .find(glob => selectRoutes(all, { ...selection, glob: [glob] }).length > 0)
  const hint = wider ? ` A glob must match the whole name or pattern: try -g '${wider}'.` : ''
  return `None of the app's ${all.length} routes matches.${hint}`
}

/** A change counts if the filters select either side of it, so `--with guard` shows the route that lost it. */
async function compare(
  saved: RouteRow[],
  all: Route[],
  routes: Route[],
  { flags, out, notice }: Call<Flags>,
): Promise<number> {
  const rows = new Map(all.map(route => [route, routeRow(route)]))
  const selected = new Set([...selectRows(saved, flags, all), ...routes.map(route => rows.get(route))])
  const { added, removed, changed } = diffRoutes(saved, [...rows.values()])
  const diff = {
    added: added.filter(row => selected.has(row)),
    removed: removed.filter(row => selected.has(row)),
    changed: changed.filter(({ before, after }) => selected.has(before) || selected.has(after)),
  }
  const isSame = Object.values(diff).every(list => list.length === 0)
  await (flags.json ? out.json(diff) : out.write(formatDiff(diff, out)))
  if (isSame) notice(`No difference in ${routes.length} routes.`)
  return isSame ? 0 : 1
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
