import { tagLabel } from '../../entries/tags.ts'
import type { Tagged } from '../../types.ts'
import type { Block, Run } from '../markup/blocks.ts'
import { escapeXml as escape } from '../markup/elements.ts'

export const classAttribute = (own: string, { classes }: Tagged): string =>
  ` class="${escape([own, ...classes].join(' '))}"`

function tagBadge(tag: string): string {
  const name = tag.replace(/\(.*/, '').toLowerCase()
  return ` <span class="tag" data-tag="${escape(name)}">${escape(tagLabel(tag))}</span>`
}

export const tagBadges = ({ tags }: Tagged): string => tags.map(tagBadge).join('')

function rowHtml(cells: Run[][], index: number): string {
  const name = index === 0 ? 'th' : 'td'
  return `<tr>${cells.map(cell => `<${name}>${runsHtml(cell)}</${name}>`).join('')}</tr>`
}

function runHtml({ text, bold, italic, code, href }: Run): string {
  let html = escape(text)
  if (code) html = `<code>${html}</code>`
  if (italic) html = `<em>${html}</em>`
  if (bold) html = `<strong>${html}</strong>`
  return href ? `<a href="${escape(href)}">${html}</a>` : html
}

const runsHtml = (runs: Run[]): string => runs.map(runHtml).join('')

function blockHtml(block: Block): string {
  switch (block.type) {
    case 'paragraph':
      return `<p dir="auto">${runsHtml(block.runs)}</p>`
    case 'heading':
      return `<h5>${runsHtml(block.runs)}</h5>`
    case 'code':
      return `<pre><code>${escape(block.text)}</code></pre>`
    case 'list': {
      const items = block.items.map(item => `<li>${proseHtml(item)}</li>`).join('')
      return block.start === undefined ? `<ul>${items}</ul>` : `<ol start="${block.start}">${items}</ol>`
    }
    case 'quote':
      return `<blockquote>${proseHtml(block.blocks)}</blockquote>`
    case 'table':
      return `<div class="table"><table>${block.rows.map(rowHtml).join('')}</table></div>`
    case 'tagged':
      return `<div${classAttribute('note', block)}>${tagBadges(block)}\n${proseHtml(block.blocks)}</div>`
  }
}

export const proseHtml = (blocks: Block[]): string => blocks.map(blockHtml).join('\n')
