import { opening, type AccessChange, type AccessDiff } from '../../analysis/access/diff.ts'
import type { AccessRow, Verdict } from '../../analysis/access/types.ts'
import { printable } from '../../base/index.ts'
import type { Output, Style } from '../command.ts'
import { diffLine, listed, type DiffEntry } from './diff.ts'
import { inMarkdown, markdownTable } from './markdown.ts'
import { MOST, sharedBy } from './routes.ts'
import { formatTable, type Column } from './table.ts'

const STYLES: Record<string, Style> = { OPEN: 'red', refused: 'green', unknown: 'yellow' }

/** In capitals, so that it stands out without colour too. */
const verdictText = ({ verdict, status }: Verdict): string =>
  verdict === 'open' ? 'OPEN' : verdict === 'refused' ? `refused ${status}` : verdict

const refuserOf = ({ verdict, by }: Verdict): string =>
  verdict === 'refused' && by ? `${by.name} ${by.source ?? ''}`.trim() : ''

function tableOf(rows: AccessRow[]): { columns: Column[]; cells: string[][]; notes: string[] } {
  const callers = Object.keys(rows.find(row => row.callers)?.callers ?? {})
  const style = (cell: string): Style | undefined => STYLES[cell.split(' ')[0]!]
  // What most rows share would crowd out the rest, so it stands once, beneath, and a row says what it lacks of that.
  // Metadata is short and says most, so it stays in its row.
  const calls = rows.map(({ annotations }) => annotations.filter(text => !text.startsWith('@')))
  const shared = sharedBy(calls, Math.max(4, MOST * rows.length))
  const annotationsOf = ({ annotations }: AccessRow): string => {
    const lacking = [...shared].filter(text => !annotations.includes(text))
    const without = lacking.length > 0 ? [`without ${lacking.join(' or ')}`] : []
    return [...annotations.filter(text => !shared.has(text)), ...without].join(', ')
  }
  const whyOf = (row: AccessRow): string =>
    [
      row.why ?? [],
      ...callers.flatMap(name =>
        row.callers?.[name]?.verdict === 'unknown' && row.callers[name].why !== row.why
          ? `${name}: ${row.callers[name].why}`
          : [],
      ),
    ]
      .flat()
      .join(' ')
  const all: (Column & { text(row: AccessRow): string })[] = [
    { title: callers.length > 0 ? 'Anyone' : 'Access', style, text: verdictText },
    ...callers.map(name => ({
      title: printable(name),
      style,
      text: (row: AccessRow) => verdictText(row.callers?.[name] ?? row),
    })),
    { title: 'Method', text: row => row.method },
    { title: 'Pattern', style: 'cyan', text: row => (row.kind === 'mount' ? `${row.pattern} (mount)` : row.pattern) },
    { title: 'Refused by', text: refuserOf },
    { title: 'Source', style: 'dim', text: row => row.source ?? '' },
    { title: 'Annotations', text: annotationsOf },
    { title: 'Why', text: whyOf },
  ]
  const columns = all.filter(({ text }) => rows.some(row => text(row) !== ''))
  const notes = shared.size > 0 ? [`Unless it says otherwise, every row also has: ${[...shared].join(', ')}`] : []
  return { columns, cells: rows.map(row => columns.map(({ text }) => text(row))), notes }
}

export function formatAccess(rows: AccessRow[], out: Output): string {
  if (rows.length === 0) return ''
  const { columns, cells, notes } = tableOf(rows)
  return (
    formatTable(columns, cells, out) + notes.map(note => `\n${out.paint('dim', out.wrap(printable(note)))}\n`).join('')
  )
}

export function accessTotal(rows: AccessRow[]): string {
  const count = (verdict: Verdict['verdict']): string =>
    `${rows.filter(row => row.verdict === verdict).length} ${verdict}`
  const meaning = 'Open means that the request reaches the handler; a check inside the handler cannot be seen.'
  return `${count('open')}, ${count('refused')}, ${count('unknown')}. ${meaning}`
}

export function accessInMarkdown(rows: AccessRow[]): string {
  const { columns, cells, notes } = tableOf(rows)
  const beneath = notes.map(note => `${inMarkdown(note)}\n\n`).join('')
  return `### Who can reach what\n\n${markdownTable(
    columns.map(({ title }) => title),
    cells,
  )}\n${beneath}${accessTotal(rows)}\n`
}

function detailsOf({ before, after, fields }: AccessChange): string[] {
  const change = (old: Verdict, now: Verdict): string =>
    `${old.verdict}${old.by && old.verdict === 'refused' ? ` by ${old.by.name}` : ''} -> ${now.verdict}${now.verdict === 'unknown' ? `: ${now.why}` : ''}`
  const callers = Object.entries(before.callers ?? {}).flatMap(([name, old]) => {
    const now = after.callers?.[name] ?? old
    return now.verdict === old.verdict ? [] : `${name}: ${change(old, now)}`
  })
  return [
    ...(fields.includes('verdict') ? [change(before, after)] : []),
    ...callers,
    ...(fields.includes('annotations')
      ? [`annotations: ${listed(before.annotations)} -> ${listed(after.annotations)}`]
      : []),
  ]
}

/** What became open comes first. */
export function accessDiffEntries({ added, removed, changed }: AccessDiff): DiffEntry[] {
  const entry = (mark: DiffEntry['mark'], row: AccessRow, details: string[]): DiffEntry =>
    diffLine(mark, `${row.method} ${row.pattern}`, mark === '-' ? '' : (row.source ?? ''), details)
  const ofChanged = (list: AccessChange[]): DiffEntry[] => list.map(each => entry('~', each.after, detailsOf(each)))
  const ofAdded = (list: AccessRow[]): DiffEntry[] => list.map(row => entry('+', row, [`new, and ${row.verdict}`]))
  return [
    ...ofChanged(changed.filter(each => opening(each) > 0)),
    ...ofAdded(added.filter(({ verdict }) => verdict !== 'refused')),
    ...ofChanged(changed.filter(each => opening(each) <= 0)),
    ...ofAdded(added.filter(({ verdict }) => verdict === 'refused')),
    ...removed.map(row => entry('-', row, [])),
  ]
}
