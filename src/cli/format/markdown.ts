import { printable } from '../../base/index.ts'

/** Users' text stays text: it makes no link, mention, tag or new cell. */
export const inMarkdown = (text: string): string =>
  printable(text)
    .replace(/[\\`*_[\]<>|~&!#$]/g, '\\$&')
    .replace(/@(?=\w)|:(?=\/\/|\w+:)|(?<=www)\./g, '$&&#8203;')

export function markdownTable(titles: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |\n`
  return rows.length === 0
    ? ''
    : [titles.map(inMarkdown), titles.map(() => '---'), ...rows.map(row => row.map(inMarkdown))].map(line).join('')
}
