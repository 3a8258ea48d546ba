import type { ComparedField, RouteChange, RouteDiff } from '../../analysis/diff.ts'
import type { RouteRow } from '../../analysis/rows.ts'
import { printable } from '../../base/index.ts'
import type { Output, Style } from '../command.ts'
import { methodText } from './routes.ts'

const listed = (value: string[] | string | null): string => [value ?? []].flat().join(', ') || 'none'

function describeChange({ before, after }: RouteChange, field: ComparedField): string {
  if (field === 'middleware') {
    const only = (these: RouteRow, those: RouteRow): string[] =>
      these.middleware.filter(name => !those.middleware.includes(name))
    const parts = Object.entries({ lost: only(before, after), gained: only(after, before) }).filter(
      ([, names]) => names.length > 0,
    )
    if (parts.length > 0) return `middleware: ${parts.map(([verb, names]) => `${verb} ${listed(names)}`).join('; ')}`
  }
  return `${field}: ${listed(before[field])} -> ${listed(after[field])}`
}

export function formatDiff({ added, removed, changed }: RouteDiff, out: Output): string {
  const heading = (style: Style, mark: string, row: RouteRow, source = row.source): string =>
    `${out.paint(style, printable(`${mark} ${methodText(row)} ${row.pattern}`))}  ${printable([row.view, source].filter(Boolean).join('  '))}`.trimEnd()
  const lines = [
    ...removed.map(row => heading('red', '-', row, null)),
    ...added.map(row => heading('green', '+', row)),
    ...changed.flatMap(change => [
      heading('yellow', '~', change.after),
      ...change.fields.map(field => `    ${printable(describeChange(change, field))}`),
    ]),
  ]
  return lines.map(line => `${line}\n`).join('')
}
