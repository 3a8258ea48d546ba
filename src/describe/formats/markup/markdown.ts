import type { Block, Run } from './blocks.ts'
import { hang, mergeRuns, tagRuns, withLead } from './outline.ts'

export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*[\]~]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, '\\$&')
    .replace(/&(?=#?\w+;)/g, '&amp;')
    .replaceAll('<', '&lt;')
}

function fenceFor(text: string, shortest: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), shortest))
}

export function codeSpan(text: string): string {
  const fence = fenceFor(text, 1)
  return text.includes('`') ? `${fence} ${text} ${fence}` : fence + text + fence
}

function writeRun({ text, bold, italic, code, href }: Run): string {
  const [, before, core, after] = /^(\s*)([^]*?)(\s*)$/.exec(text)!
  if (!core) return text
  const mark = (bold ? '**' : '') + (italic ? '*' : '')
  const styled = mark + (code ? codeSpan(core) : escapeMarkdown(core)) + mark
  return before + (href ? `[${styled}](${href})` : styled) + after
}

function writeRuns(runs: Run[]): string {
  const merged = mergeRuns(runs)
  // An exclamation mark before a link would make it an image.
  const written = merged.map((run, index) =>
    merged[index + 1]?.href ? writeRun(run).replace(/!$/, '\\!') : writeRun(run),
  )
  return written
    .join('')
    .trim()
    .replace(/^[#>+=|-]/, '\\$&')
    .replace(/^(\d+)([.)])/, '$1\\$2')
}

function writeBlock(block: Block): string {
  switch (block.type) {
    case 'paragraph':
      return writeRuns(block.runs)
    case 'heading':
      return `##### ${writeRuns(block.runs)}`
    case 'code':
      return `${fenceFor(block.text, 3)}${block.language}\n${block.text}\n${fenceFor(block.text, 3)}`
    case 'list':
      return block.items
        .map((item, index) => {
          const marker = block.start === undefined ? '- ' : `${block.start + index}. `
          return marker + hang(writeMarkdown(item), marker.length)
        })
        .join('\n')
    case 'quote':
      return writeMarkdown(block.blocks).replace(/^/gm, '> ')
    case 'table': {
      const [head = [], ...body] = block.rows.map(row => row.map(cell => writeRuns(cell).replace(/(?<!^\\)\|/g, '\\|')))
      return [head, head.map(() => '---'), ...body].map(cells => `| ${cells.join(' | ')} |`).join('\n')
    }
    case 'tagged':
      return writeMarkdown(withLead(tagRuns(block), ' ', block.blocks))
  }
}

/** Markdown in which nothing but the structure is markup. */
export const writeMarkdown = (blocks: Block[]): string => blocks.map(writeBlock).join('\n\n')
