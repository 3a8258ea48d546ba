import { createRequire } from 'node:module'
import type CliTable from 'cli-table3'
import { printable } from '../../errors/index.ts'
import type { Output, Style } from '../command.ts'
import textWidth from '../text-width.ts'

export interface Column {
  title: string
  style?: Style
}

const GAP = 2
const NARROWEST = 10
/** cli-table3 takes quadratic time, so it gets the rows a few at a time, with the widths fixed. */
const CHUNK = 100

/** On a terminal the table is fitted to its width, by wrapping cells. Piped, each row is one whole line. */
export function formatTable(columns: Column[], cells: string[][], out: Output): string {
  const titles = columns.map(({ title }) => title)
  const rows = [titles, titles.map(title => '-'.repeat(title.length)), ...cells.map(row => row.map(printable))]
  const widths = columns.map((_, index) => rows.reduce((widest, row) => Math.max(widest, textWidth(row[index]!)), 0))
  if (out.isTerminal) return terminalTable(columns, rows, fit(widths, out.columns), out)
  const pad = (cell: string, index: number): string => cell + ' '.repeat(widths[index]! - textWidth(cell) + GAP)
  return `${rows.map(row => row.map(pad).join('').trimEnd()).join('\n')}\n`
}

/** Takes from the widest columns first. */
function fit(natural: number[], available: number): number[] {
  const total = (cap: number): number => natural.reduce((sum, width) => sum + Math.min(width, cap) + GAP, -GAP)
  let cap = Math.min(available, Math.max(...natural))
  while (cap > 2 && total(cap) > available) cap--
  return natural.map(width => Math.min(width, cap))
}

/** Breaks after a separator where there is one, and loses nothing. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = []
  let line = ''
  for (const character of textWidth(text) <= width ? [text] : text) {
    if (line && textWidth(line + character) > width) {
      const head = /^.*[ ,/]/.exec(line)?.[0] ?? ''
      const cut = head.length >= Math.min(NARROWEST, width / 2) ? head.length : line.length
      lines.push(line.slice(0, cut).trimEnd())
      line = line.slice(cut)
    }
    line = (line + character).trimStart()
  }
  return [...lines, line]
}

function terminalTable(columns: Column[], rows: string[][], widths: number[], out: Output): string {
  const Table = createRequire(import.meta.url)('cli-table3') as typeof CliTable
  const borders =
    'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid'
  const chars = { ...Object.fromEntries(borders.split(' ').map(name => [name, ''])), middle: ' '.repeat(GAP) }
  const painted = rows.map((row, number) =>
    row.map((cell, index) => {
      const style = number === 0 ? 'bold' : number === 1 ? 'dim' : columns[index]!.style
      return wrap(cell, widths[index]!)
        .map(line => (style ? out.paint(style, line) : line))
        .join('\n')
    }),
  )
  let text = ''
  for (let start = 0; start < painted.length; start += CHUNK) {
    const table = new Table({
      chars,
      colWidths: [...widths],
      style: { 'padding-left': 0, 'padding-right': 0, head: [], border: [] },
    })
    table.push(...painted.slice(start, start + CHUNK))
    text += `${table.toString().replace(/ +$/gm, '')}\n`
  }
  return text
}
