import { loosens, type ComparedField, type RouteChange, type RouteDiff } from '../../analysis/diff.ts'
import type { RouteRow } from '../../analysis/rows.ts'
import { printable } from '../../base/index.ts'
import type { Output, Style } from '../command.ts'
import { inMarkdown, markdownTable } from './markdown.ts'
import { methodText } from './routes.ts'

export interface DiffEntry {
  /** Added, removed, changed, or changed so that callers break. */
  mark: '+' | '-' | '~' | '!'
  route: string
  place: string
  details: string[]
}

const MARKS: Record<DiffEntry['mark'], [Style, string]> = {
  '+': ['green', 'added'],
  '-': ['red', 'removed'],
  '~': ['yellow', 'changed'],
  '!': ['red', 'breaks callers'],
}

export const diffLine = (mark: DiffEntry['mark'], route: string, place: string, details: string[]): DiffEntry => ({
  mark,
  route,
  place,
  details,
})
export const listed = (value: string[] | string | null): string => [value ?? []].flat().join(', ') || 'none'

function describeChange({ before, after }: RouteChange, field: ComparedField): string {
  if (field === 'middleware' || field === 'annotations') {
    const only = (these: RouteRow, those: RouteRow): string[] =>
      these[field].filter(name => !those[field].includes(name))
    const parts = Object.entries({ lost: only(before, after), gained: only(after, before) }).filter(
      ([, names]) => names.length > 0,
    )
    if (parts.length > 0) return `${field}: ${parts.map(([verb, names]) => `${verb} ${listed(names)}`).join('; ')}`
  }
  return `${field}: ${listed(before[field])} -> ${listed(after[field])}`
}

/** A route that may have become open comes first. */
export function routeDiffEntries({ added, removed, changed }: RouteDiff): DiffEntry[] {
  const entry = (mark: DiffEntry['mark'], row: RouteRow, details: string[] = []): DiffEntry =>
    diffLine(
      mark,
      `${methodText(row)} ${row.pattern}`,
      [row.view, mark !== '-' && row.source].filter(Boolean).join('  '),
      details,
    )
  const ofChanged = (list: RouteChange[]): DiffEntry[] =>
    list.map(change =>
      entry(
        '~',
        change.after,
        change.fields.map(field => describeChange(change, field)),
      ),
    )
  return [
    ...ofChanged(changed.filter(loosens)),
    ...removed.map(row => entry('-', row)),
    ...added.map(row => entry('+', row)),
    ...ofChanged(changed.filter(change => !loosens(change))),
  ]
}

export function formatDiff(entries: DiffEntry[], out: Output): string {
  const lines = entries.flatMap(({ mark, route, place, details }) => [
    `${out.paint(MARKS[mark][0], printable(`${mark} ${route}`))}  ${printable(place)}`.trimEnd(),
    ...details.map(detail => `    ${printable(detail)}`),
  ])
  return lines.map(line => `${line}\n`).join('')
}

export function diffInMarkdown(entries: DiffEntry[], title: string, notices: string[]): string {
  const rows = entries.map(({ mark, route, place, details }) => [MARKS[mark][1], route, details.join('; '), place])
  const table = markdownTable(['Change', 'Route', 'What', 'Source'], rows) || 'No difference.\n'
  return [`### ${inMarkdown(title)}\n`, table, ...notices.map(text => `> ${inMarkdown(text)}\n`)].join('\n')
}
