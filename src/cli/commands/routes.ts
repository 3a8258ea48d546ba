import { COLUMN_NAMES, parseColumns, type ColumnName } from '../../analysis/columns.ts'
import type { RouteRow } from '../../analysis/rows.ts'
import type { Selection } from '../../analysis/select-routes.ts'
import { readTextFile } from '../../load/index.ts'
import type { App } from '../../operations/index.ts'
import type { Call, Command } from '../command.ts'
import { formatByDefault, formatRoutes, sortRoutes } from '../format/routes.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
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
    ...inspectFlags,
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
    const selection = { glob: flags.glob, method: flags.method, with: flags.with, without: flags.without }
    const saved = flags.diff === undefined ? undefined : await readSnapshot(flags.diff)
    return withApp(call, splitWords(call, 'none').uri, async app => {
      if (saved) return compare(app, { ...selection, saved }, call)
      const { value, columns, configuredColumns, hints } = await app.ask('routes', selection)
      const routes = flags.sort === undefined ? value : sortRoutes(value, flags.sort || 'pattern')
      const asked = chosen ?? configuredColumns
      if (flags.json) await out.json(routes)
      else if (routes.length === 0) await out.write('')
      else await out.write(asked ? formatRoutes(routes, asked, out) : formatByDefault(routes, columns, out))
      hints.forEach(call.warn)
    })
  },
} satisfies Command<Flags>

async function readSnapshot(file: string): Promise<RouteRow[]> {
  return (await import('../../analysis/snapshot.ts')).parseSnapshot(readTextFile(file, { limit: SNAPSHOT_LIMIT }), file)
}

async function compare(
  app: App,
  options: Selection & { saved: RouteRow[] },
  { flags, out, notice, warn }: Call<Flags>,
): Promise<number> {
  const { value: diff, count, hints } = await app.ask('diff', options)
  const isSame = Object.values(diff).every(list => list.length === 0)
  await (flags.json ? out.json(diff) : out.write((await import('../format/diff.ts')).formatDiff(diff, out)))
  if (isSame) notice(`No difference in ${count} routes.`)
  hints.forEach(warn)
  return isSame ? 0 : 1
}
