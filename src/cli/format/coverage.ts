import type { Count, Coverage, Uncounted } from '../../operations/questions/coverage.ts'
import type { Output } from '../command.ts'
import { methodText, viewText } from './routes.ts'
import { formatTable, type Column } from './table.ts'

const MOST_EXAMPLES = 3

const COLUMNS: Column[] = [
  { title: 'Method', style: 'green' },
  { title: 'Pattern', style: 'cyan' },
  { title: 'Requests', style: cell => (cell === '0' ? 'red' : undefined) },
  { title: 'Statuses' },
  { title: 'View' },
  { title: 'Source', style: 'dim' },
]

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

const statusText = ({ statuses }: Count): string =>
  Object.entries(statuses)
    .map(([status, count]) => (count > 1 ? `${status} (${count})` : status))
    .join(', ')

const NO_REQUEST = `No request to the app was seen, so there is no coverage to report.
p sees those that a Node process of this command serves. It cannot see a server that was running before, or one in a container.
`

export function formatCoverage({ routes, requests, reached, total, percent }: Coverage, out: Output): string {
  if (requests === 0) return out.wrap(NO_REQUEST)
  if (total === 0) return `There is no route to count, though the app served ${counted(requests, 'request')}.\n`
  const rows = routes.map(row => [
    methodText(row),
    row.pattern,
    String(row.requests),
    row.requests > 0 ? statusText(row) : 'never reached',
    viewText(row),
    row.source ?? '',
  ])
  const summary = `${reached} of ${counted(total, 'route')} reached (${percent}%), by ${counted(requests, 'request')}.`
  return `${formatTable(COLUMNS, rows, out)}\n${summary}\n`
}

function examples(names: string[]): string {
  const rest = names.length - MOST_EXAMPLES
  return names.slice(0, MOST_EXAMPLES).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}

const requestsIn = (rows: Uncounted[]): string =>
  counted(
    rows.reduce((sum, { requests }) => sum + requests, 0),
    'request',
  )
const pathsIn = (rows: Uncounted[]): string => examples(rows.map(({ method, path }) => `${method} ${path}`))

/** What the table leaves out, or makes look better than it is. */
export function coverageNotices({ routes, unmatched, elsewhere }: Coverage): string[] {
  const reached = routes.filter(({ requests }) => requests > 0)
  const turnedAway = reached.filter(({ statuses }) => Object.keys(statuses).every(status => /^40[13]$/.test(status)))
  const opaque = reached.filter(row => row.opaque)
  const named = (rows: typeof routes): string => examples(rows.map(row => `${methodText(row)} ${row.pattern}`))
  return [
    elsewhere.length > 0 &&
      `Not counted: ${requestsIn(elsewhere)} to other servers, or to apps that lack half or more of this one's routes: ${pathsIn(elsewhere)}.`,
    unmatched.length > 0 && `No route took ${requestsIn(unmatched)}: ${pathsIn(unmatched)}.`,
    turnedAway.length > 0 && `Answered only with 401 or 403, so the handler may never have run: ${named(turnedAway)}.`,
    opaque.length > 0 && `An opaque row counts as one route, whatever lies behind it: ${named(opaque)}.`,
  ].filter(text => text !== false)
}
