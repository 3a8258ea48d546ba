import { printable } from '../../base/index.ts'
import type { Document } from '../types.ts'
import { columnsOf } from './columns.ts'
import type { Writing } from './index.ts'
import type { Block, Run } from './markup/blocks.ts'
import { hang, linkedIds, mergeRuns, outlineOf, tagRuns, withLead, type Section } from './markup/outline.ts'
import { pageSettings } from './pdf/page-setup.ts'

const UNDERLINES = { 1: '=', 2: '-', 3: '~', 4: '^' }

/** The last rule keeps `javascript:…` from becoming a link by itself. */
const escape = (text: string): string =>
  text.replace(/[\\*`|]|_(?![\p{L}\d])/gu, '\\$&').replace(/(?<=[a-z])(?<!\bhttps?):(?=\S)/gi, '\\:')

/** Keeps a line from opening a list, a directive, a field or a literal block. */
const guard = (line: string): string =>
  line.replace(/^(?!:literal:`)(?=[-+.:>=/#(~^•‣⁃]|\w+[.)] |([^\w\s\\`*])\1)/, '\\').replace(/::$/, ':\\:')

const indent = (text: string): string => `   ${hang(text, 3)}`
const classList = (classes: string[]): string => classes.map(printable).join(' ')

class RstWriter {
  readonly #labels: Set<string>
  readonly #withClasses: boolean

  constructor(labels: Set<string>, withClasses: boolean) {
    this.#labels = labels
    this.#withClasses = withClasses
  }

  section(section: Section): string[] {
    const { level, title, id, classes, blocks } = section
    const heading = this.#runs([{ text: title, code: level > 2 }])
    const rule = UNDERLINES[level].repeat(Math.max(4, columnsOf(heading), heading.length))
    return [
      id && this.#labels.has(id) ? `.. _${id}:` : '',
      this.#withClasses && classes.length > 0 ? `.. class:: ${classList(classes)}` : '',
      [...(level === 1 ? [rule] : []), heading, rule].join('\n'),
      this.#blocks(withLead(tagRuns(section), ' ', blocks)),
    ]
  }

  #markup({ bold, italic, code, href }: Run, text: string): string | undefined {
    const target = href?.startsWith('#')
      ? this.#labels.has(href.slice(1)) && `${href.slice(1)}_`
      : href?.replace(/_$/, '\\_')
    if (target) return `\`${escape(text).replace(/[<>]/g, '\\$&')} <${target}>\`__`
    if (code) return text.includes('`') ? `:literal:\`${escape(text)}\`` : `\`\`${text}\`\``
    return bold ? `**${escape(text)}**` : italic ? `*${escape(text)}*` : undefined
  }

  #runs(runs: Run[]): string {
    const merged = mergeRuns(runs)
    let line = ''
    merged.forEach((run, index) => {
      const [, before, core, after] = /^(\s*)([^]*?)(\s*)$/.exec(run.text)!
      const marked = core && this.#markup(run, core)
      if (!marked) return void (line += escape(run.text))
      // Markup counts only between spaces or punctuation; an escaped space is one that does not show.
      const opens = /(?:^|\s)$/.test(line + before) ? '' : '\\ '
      const closes = /^(?:[\s.,:;!?)]|$)/.test(after || (merged[index + 1]?.text ?? '')) ? '' : '\\ '
      line += before + opens + marked + closes + after
    })
    return guard(line.trim())
  }

  #blocks(blocks: Block[]): string {
    return blocks.map(block => this.#block(block)).join('\n\n')
  }

  #block(block: Block): string {
    switch (block.type) {
      case 'paragraph':
        return this.#runs(block.runs)
      case 'heading':
        return this.#runs([{ text: block.runs.map(({ text }) => text).join(''), bold: true }])
      case 'code':
        return block.text.trim() ? `::\n\n${indent(block.text)}` : ''
      case 'list':
        return block.items
          .map((item, index) => {
            const marker = block.start === undefined ? '* ' : `${block.start + index}. `
            return marker + hang(this.#blocks(item), marker.length)
          })
          .join('\n\n')
      case 'quote':
        return `..\n\n${indent(this.#blocks(block.blocks))}`
      case 'table': {
        const rows = block.rows.map(row => `* ${hang(row.map(cell => `- ${this.#runs(cell)}`).join('\n'), 2)}`)
        return `.. list-table::\n${block.rows.length > 1 ? '   :header-rows: 1\n' : ''}\n${indent(rows.join('\n'))}`
      }
      case 'tagged': {
        const text = this.#blocks(withLead(tagRuns(block), ' ', block.blocks))
        return this.#withClasses ? `.. container:: ${classList(block.classes)}\n\n${indent(text)}` : text
      }
    }
  }
}

function metaOf({ application: { title, url, generator } }: Document, { options, chosen }: Writing): string {
  const page = options.rstPdfkit
    ? Array.from(pageSettings(chosen), ([name, { value }]) => [`pdfkit-${name}`, value])
    : []
  const fields = [['title', title], ['generator', generator], ['location', url], ...page].filter(([, value]) => value)
  return `.. meta::\n${indent(fields.map(([name, value]) => `:${name}: ${printable(String(value))}`).join('\n'))}`
}

export function write(document: Document, writing: Writing): string {
  const { options } = writing
  const sections = outlineOf(document, options)
  const linked = linkedIds(document)
  const labels = new Set(sections.flatMap(({ id }) => (id && (options.rstMax || linked.has(id)) ? [id] : [])))
  const writer = new RstWriter(labels, options.rstMax)
  const parts = sections.flatMap(section => writer.section(section))
  const { generator } = document.application
  if (generator) parts.push(`*Generated by ${escape(generator)}.*`)
  if (options.rstMax) parts.push(metaOf(document, writing))
  return `${parts.filter(Boolean).join('\n\n')}\n`
}
