/// <reference types="pdfkit" />
import { createRequire } from 'node:module'
import { buffer } from 'node:stream/consumers'
import { UserError, printable } from '../../../base/index.ts'
import type { Document, Endpoint } from '../../types.ts'
import type { Writing } from '../index.ts'
import type { Block, Run } from '../markup/blocks.ts'
import { outlineOf, tagRuns, withLead, type Section } from '../markup/outline.ts'
import { methodLabel, pathLabel, plainText } from '../wording.ts'
import { Fonts, type Fontkit } from './fonts.ts'
import { pageSetup } from './page-setup.ts'
import { COLOURS, Sheet, type Coloured } from './sheet.ts'

const METHOD_COLOURS: Record<string, string> = {
  GET: '#14713d',
  POST: '#2456c9',
  PUT: '#8f5400',
  PATCH: '#7038c2',
  DELETE: '#b9261f',
}
const INSET = 8
/** A document with fewer endpoints is quicker to leaf through than to look things up in. */
const LEAST_FOR_CONTENTS = 10

/** The project's copy comes first, since `p` may be installed somewhere else. */
function loadPdfkit(from: string): { PDFDocument: PDFKit.PDFDocument; fontkit: Fontkit } {
  for (const start of [from, import.meta.url]) {
    let file
    try {
      file = createRequire(start).resolve('pdfkit')
    } catch {
      continue
    }
    const require = createRequire(file)
    const exported = require(file)
    return { PDFDocument: exported.default ?? exported, fontkit: require('fontkit') }
  }
  throw new UserError('The pdf format needs the package pdfkit.', { remedy: 'Install it with: npm install pdfkit' })
}

const bold = (runs: Run[]): Run[] => runs.map(run => ({ ...run, bold: true }))

function drawBlocks(sheet: Sheet, blocks: Block[], indent: number, gap = 4): void {
  blocks.forEach((block, index) => {
    if (index > 0) sheet.space(gap)
    drawBlock(sheet, block, indent)
  })
}

function drawAside(sheet: Sheet, blocks: Block[], indent: number): void {
  sheet.bars.push(indent)
  drawBlocks(sheet, blocks, indent + INSET)
  sheet.bars.pop()
}

/** A column of longer texts is wider, within bounds. */
function drawTable(sheet: Sheet, rows: Run[][][], indent: number): void {
  const lengthOf = (cell: Run[] = []): number => cell.reduce((sum, { text }) => sum + text.length, 0)
  const weights = rows[0]!.map((_, at) => 8 + Math.min(Math.max(...rows.map(row => lengthOf(row[at]))), 50))
  const shares = weights.map(weight => weight / weights.reduce((sum, each) => sum + each))
  rows.forEach((cells, index) => {
    if (index === 0) sheet.row(cells.map(bold), shares, { indent, padding: 4, background: COLOURS.panel })
    else sheet.row(cells, shares, { indent, padding: 4 })
    sheet.rule(indent)
    sheet.space(1)
  })
}

const verbRun = (text: string): Coloured => ({ text, bold: true, colour: METHOD_COLOURS[text.trim()] ?? COLOURS.muted })

function drawContents(sheet: Sheet, endpoints: Endpoint[]): void {
  const rows = endpoints.flatMap(endpoint =>
    endpoint.methods.flatMap(method => (method.id ? { endpoint, method } : [])),
  )
  if (rows.length < LEAST_FOR_CONTENTS) return
  sheet.space(13)
  for (const { endpoint, method } of rows) {
    const summary: Coloured = { text: `   ${printable(plainText(method.summary ?? ''))}`, colour: COLOURS.muted }
    const verb = { ...verbRun(methodLabel(method).padEnd(7)), code: true }
    sheet.reference([verb, { text: ` ${printable(pathLabel(endpoint))}`, code: true }, summary], method.id!)
  }
  sheet.turnPage()
}

function drawBlock(sheet: Sheet, block: Block, indent: number): void {
  switch (block.type) {
    case 'paragraph':
      return sheet.text(block.runs, { indent })
    case 'heading':
      sheet.space(2)
      sheet.need(36)
      return sheet.text(bold(block.runs), { indent, size: 8.5, colour: COLOURS.muted })
    case 'code':
      sheet.need(24)
      sheet.pad(4, COLOURS.panel, indent)
      for (const text of block.text.replaceAll('\t', '    ').split('\n')) {
        sheet.text([{ text, code: true }], { indent, size: 8.5, background: COLOURS.panel, padding: 6 })
      }
      return sheet.pad(4, COLOURS.panel, indent)
    case 'list':
      return block.items.forEach((item, index) => {
        sheet.marker = { text: block.start === undefined ? '•' : `${block.start + index}.`, indent: indent + 2 }
        drawBlocks(sheet, item, indent + (block.start === undefined ? 12 : 18), 1)
        sheet.space(1)
      })
    case 'quote':
      return drawAside(sheet, block.blocks, indent)
    case 'table':
      return drawTable(sheet, block.rows, indent)
    case 'tagged':
      if (block.tags.length === 0) return drawBlocks(sheet, block.blocks, indent, 1)
      return drawAside(sheet, withLead(tagRuns(block), ' ', block.blocks), indent)
  }
}

function drawHeading(sheet: Sheet, section: Section): void {
  const { level, title, method } = section
  const tags: Coloured[] = tagRuns(section).map(run => ({ text: `  ${run.text}`, colour: COLOURS.muted }))
  if (method === undefined) {
    sheet.text([{ text: title, bold: true, code: level === 3 }, ...tags], { size: [22, 14, 11.5][level - 1]! })
    if (level === 2) sheet.rule()
    return sheet.space(2)
  }
  sheet.pad(3, COLOURS.panel)
  sheet.text([verbRun(method), { text: title.slice(method.length), code: true }, ...tags], {
    background: COLOURS.panel,
    padding: INSET,
  })
  sheet.pad(3, COLOURS.panel)
  sheet.space(4)
}

export async function write(document: Document, { options, chosen, from, host }: Writing): Promise<Uint8Array> {
  const setup = pageSetup(chosen)
  const { PDFDocument, fontkit } = loadPdfkit(from)
  const { title, generator, endpoints } = document.application
  const pdf = new PDFDocument({
    size: setup.size,
    margins: setup.margins,
    bufferPages: true,
    displayTitle: true,
    info: { Title: printable(title), ...(generator && { Creator: generator }) },
  })
  const fonts = new Fonts(pdf, fontkit, chosen.get('pdfkit.fonts'))
  const sections = outlineOf(document, options)
  const sheet = new Sheet(pdf, fonts, setup, new Set(sections.flatMap(({ id }) => id ?? [])))
  const bookmarks = [pdf.outline]
  let previous = 0
  for (const section of sections) {
    const { level, id, blocks } = section
    sheet.space(level === 4 && previous === 3 ? 5 : 13)
    previous = level
    // A heading stays with what follows it.
    sheet.need((level === 4 ? 50 : 90) * setup.zoom)
    if (id) sheet.anchor(id)
    if (setup.outline && level > 1)
      bookmarks[level - 1] = bookmarks[level - 2]!.addItem(section.title, { expanded: level === 2 })
    drawHeading(sheet, section)
    drawBlocks(sheet, blocks, level === 4 ? INSET : 0)
    if (level === 1) drawContents(sheet, endpoints)
  }
  sheet.finish(printable(generator ? `${title}  ·  Generated by ${generator}` : title))
  pdf.end()

  const [missing] = fonts.missing
  if (missing !== undefined) {
    host.notice(
      `No font was found for ${fonts.missing.size} of the characters, such as ${missing}, which the PDF ` +
        'shows as a box. Install a font that has them, or name one in the option pdfkit.fonts.',
    )
  }
  if (/\+pdf\.|\.pdf\./.test(chosen.get('cssPath')?.key ?? ''))
    host.notice('cssPath has no effect on a PDF, which is not made from HTML.')
  return buffer(pdf)
}
