import { createRequire } from 'node:module'
import type CliTable from 'cli-table3'
import { printable } from '../../base/index.ts'
import type { Output, Style } from '../command.ts'
import textWidth from '../text-width.ts'
import { wrapLine } from '../wrap.ts'

export interface Column {
  title: string
  style?: Style | ((cell: string) => Style | undefined)
}

const GAP = 2
/** So many columns stay side by side however narrow the terminal is. */
const FEWEST_COLUMNS = 2
const INDENT = '    '
/** cli-table3 takes quadratic time, so it gets the rows a few at a time, with the widths fixed. */
const CHUNK = 100

/** On a terminal the table is fitted to its width, by wrapping cells. Piped, each row is one whole line. */
export function formatTable(columns: Column[], cells: string[][], out: Output): string {
  const titles = columns.map(({ title }) => title)
  const rows = [titles, titles.map(title => '-'.repeat(title.length)), ...cells.map(row => row.map(printable))]
  const widths = columns.map((_, index) => rows.reduce((widest, row) => Math.max(widest, textWidth(row[index]!)), 0))
  if (out.isTerminal) return terminalTable(columns, rows, fit(widths, wordWidths(rows), out.columns), out)
  const pad = (cell: string, index: number): string => cell + ' '.repeat(widths[index]! - textWidth(cell) + GAP)
  return `${rows.map(row => row.map(pad).join('').trimEnd()).join('\n')}\n`
}

/** The longest word of each column. */
const wordWidths = (rows: string[][]): number[] =>
  rows[0]!.map((_, index) =>
    rows.reduce(
      (widest, row) => row[index]!.split(' ').reduce((most, word) => Math.max(most, textWidth(word)), widest),
      0,
    ),
  )

const total = (widths: number[]): number => widths.reduce((sum, width) => sum + width + GAP, -GAP)

/** The widths of as many columns as fit with their words whole. It takes from the widest first. */
function fit(natural: number[], words: number[], available: number): number[] {
  const least = [...words]
  while (least.length > FEWEST_COLUMNS && total(least) > available) least.pop()
  if (total(least) > available) least.fill(0)
  const capped = (cap: number): number[] => least.map((width, index) => Math.max(width, Math.min(natural[index]!, cap)))
  let cap = available
  while (cap > 2 && total(capped(cap)) > available) cap--
  return capped(cap)
}

/** A word that is too long breaks after a separator where it has one. Nothing is lost. */
function cellLines(text: string, width: number): string[] {
  return wrapLine(text, width).flatMap(line => {
    if (textWidth(line) <= width) return line
    const pieces = ['']
    for (const part of line.split(/(?<=[,/])/).flatMap(each => (textWidth(each) > width ? [...each] : each))) {
      if (pieces.at(-1) && textWidth(pieces.at(-1) + part) > width) pieces.push(part)
      else pieces[pieces.length - 1] += part
    }
    return pieces
  })
}

/** Columns for which `widths` has no room go beneath their row. */
function terminalTable(columns: Column[], rows: string[][], widths: number[], out: Output): string {
  const Table = createRequire(import.meta.url)('cli-table3') as typeof CliTable
  const borders =
    'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid'
  const chars = { ...Object.fromEntries(borders.split(' ').map(name => [name, ''])), middle: ' '.repeat(GAP) }
  const painted = rows.map((row, number) => {
    const cells = row.map((cell, index) => {
      const own = columns[index]!.style
      const style = number === 0 ? 'bold' : number === 1 ? 'dim' : typeof own === 'function' ? own(cell) : own
      const lines = cellLines(cell, widths[index] ?? out.columns - INDENT.length)
      return lines.map(line => (style ? out.paint(style, line) : line))
    })
    const beneath = number === 1 ? [] : cells.slice(widths.length).flat().filter(Boolean)
    return { beside: cells.slice(0, widths.length), beneath: beneath.map(line => INDENT + line) }
  })
  const lines: string[] = []
  for (let start = 0; start < painted.length; start += CHUNK) {
    const chunk = painted.slice(start, start + CHUNK)
    const table = new Table({
      chars,
      colWidths: [...widths],
      style: { 'padding-left': 0, 'padding-right': 0, head: [], border: [] },
    })
    table.push(...chunk.map(({ beside }) => beside.map(cell => cell.join('\n'))))
    const drawn = table.toString().replace(/ +$/gm, '').split('\n')
    for (const { beside, beneath } of chunk)
      lines.push(...drawn.splice(0, Math.max(...beside.map(cell => cell.length))), ...beneath)
  }
  return `${lines.join('\n')}\n`
}
