import { COLUMN_NAMES, parseColumns, type ColumnName } from '../../analysis/columns.ts'
import type { Selection } from '../../analysis/select-routes.ts'
import type { Command } from '../command.ts'
import { formatByDefault, formatRoutes, routesInMarkdown, sortRoutes } from '../format/routes.ts'
import { inspectFlags, withApp, type AppFlags } from '../open-app.ts'
import { unknownMethods } from '../request-flags.ts'
import { outputFlags, splitWords, type OutputFlags } from '../positionals.ts'
import { diffFlags, selectionFlags, selectionOf } from '../selection-flags.ts'

interface Flags extends AppFlags, OutputFlags, Selection {
  format?: string
  diff?: string
  reporter?: string
  sort?: ColumnName | ''
}

export default {
  usage: '[URI] [name=value ...]',
  description: 'One row per route and handler, in the order tried.',
  flags: {
    format: { alias: 'f', type: 'string', describe: `The columns, in order: ${COLUMN_NAMES.join(', ')}` },
    ...selectionFlags,
    sort: { type: 'string', requiresArg: false, choices: COLUMN_NAMES, describe: 'Sort by pattern, or by a column' },
    ...diffFlags,
    watch: { type: 'boolean', describe: 'List them again at each save' },
    ...outputFlags,
    ...inspectFlags,
  },
  examples: [
    ['routes dev.yaml', 'All routes'],
    ["routes -g '/api/*' -m POST", 'The POST routes under /api'],
    ['routes --without requireLogin', 'Routes that lack authentication'],
    ['routes -f method,pattern,source', 'Other columns'],
    ['routes --diff main', 'What changed since that revision'],
  ],
  async run(call) {
    const { flags, out } = call
    const chosen = flags.format === undefined ? undefined : parseColumns(flags.format)
    unknownMethods(flags.method?.flatMap(each => each.toUpperCase().split(',')) ?? []).forEach(call.notice)
    const { uri } = splitWords(call, 'none')
    if (flags.diff !== undefined)
      return (await import('../compare-routes.ts')).compareRoutes(call, uri, flags.diff, selectionOf(flags))
    return withApp(call, uri, async app => {
      const forTable = !flags.json && !chosen && flags.sort === undefined
      const answer = await app.ask('routes', {
        ...selectionOf(flags),
        labelled: out.isTerminal && !flags.json,
        forTable,
      })
      const { value, columns, configuredColumns, hints } = answer
      const routes = flags.sort === undefined ? value : sortRoutes(value, flags.sort || 'pattern')
      const asked = chosen ?? configuredColumns
      if (flags.json) await out.json(routes)
      else if (routes.length === 0) await out.write('')
      else if (flags.reporter === 'markdown') await out.write(routesInMarkdown(routes, asked ?? columns))
      else await out.write(asked ? formatRoutes(routes, asked, out) : formatByDefault(routes, columns, out, answer))
      hints.forEach(call.warn)
    })
  },
} satisfies Command<Flags>
