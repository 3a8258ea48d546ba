import type { Run } from '../markup/blocks.ts'
import { NO_FONT, type Fonts } from './fonts.ts'
import { breakLines, widthOf, type Piece } from './lines.ts'
import type { PageSetup } from './page-setup.ts'

export const COLOURS = { text: '#1b2230', muted: '#5a6577', line: '#d5d9e0', panel: '#f1f3f6', link: '#2456c9' }
const LINE_HEIGHT = 1.45
const FOOTER_HEIGHT = 20
/** pdfkit's name for Helvetica, which every document starts with. */
const FIRST_FONT = 'F1'

export interface TextStyle {
  /** In points, before the zoom. */
  size?: number
  colour?: string
  indent?: number
  /** Fills the lines from their indent to the right margin. */
  background?: string
  /** Sets text in from both sides. */
  padding?: number
}

/** Places lines down the pages of a PDF. */
export class Sheet {
  readonly #pdf: PDFKit.PDFDocument
  readonly #fonts: Fonts
  readonly #setup: PageSetup
  readonly #ids: Set<string>
  readonly width: number
  /** The indents of the bars that run down beside the text. */
  readonly bars: number[] = []
  /** Goes in the margin of the next line: a list's bullet. */
  marker: { text: string; indent: number } | undefined
  /** The page of each anchor, from 1. */
  readonly #pages = new Map<string, number>()
  readonly #references: { id: string; page: number; y: number; size: number }[] = []
  #y: number

  constructor(pdf: PDFKit.PDFDocument, fonts: Fonts, setup: PageSetup, ids: Set<string>) {
    this.#pdf = pdf
    this.#fonts = fonts
    this.#setup = setup
    this.#ids = ids
    this.width = setup.size[0] - setup.margins.left - setup.margins.right
    this.#y = setup.margins.top
  }

  /** Turns the page unless this much room is left on it. */
  need(height: number): void {
    const { size, margins } = this.#setup
    if (this.#y + height <= size[1] - margins.bottom - FOOTER_HEIGHT || this.#y === margins.top) return
    this.#pdf.addPage()
    this.#y = margins.top
  }

  space(height: number): void {
    if (this.#y > this.#setup.margins.top) this.#y += height * this.#setup.zoom
  }

  rule(indent = 0): void {
    this.#fill(indent, this.width - indent, 0.6, COLOURS.line)
  }

  turnPage(): void {
    this.need(Infinity)
  }

  anchor(id: string): void {
    this.#pages.set(id, this.#pdf.bufferedPageRange().count)
    this.#pdf.addNamedDestination(id, 'XYZ', 0, this.#y, null as never)
  }

  text(runs: Run[], style: TextStyle = {}): void {
    this.row([runs], [1], style)
  }

  /** A line of the contents: what fits of `runs`, and the page that the anchor will turn out to be on. */
  reference(runs: Run[], id: string): void {
    const size = 9 * this.#setup.zoom
    const [line = []] = breakLines(this.#pdf, this.#fonts, runs, size, this.width - 3 * size)
    this.need(size * 1.7)
    this.#draw(line, 0, size, COLOURS.text)
    this.#pdf.goTo(this.#setup.margins.left, this.#y, this.width, size * LINE_HEIGHT, id)
    this.#references.push({ id, page: this.#pdf.bufferedPageRange().count - 1, y: this.#y, size })
    this.#y += size * 1.7
  }

  /** Cells side by side, each with its share of the width. */
  row(cells: Run[][], shares: number[], style: TextStyle = {}): void {
    const { size = 9.5, colour = COLOURS.text, background, padding = 0 } = style
    const indent = Math.min(style.indent ?? 0, this.width / 2)
    const points = size * this.#setup.zoom
    const height = points * LINE_HEIGHT
    const widths = shares.map(share => share * (this.width - indent))
    const broken = cells.map((runs, at) => breakLines(this.#pdf, this.#fonts, runs, points, widths[at]! - 2 * padding))
    const count = Math.max(...broken.map(lines => lines.length))
    for (let index = 0; index < count; index++) {
      this.need(height)
      if (background) this.#fill(indent, this.width - indent, height + 0.3, background)
      for (const bar of this.bars) this.#fill(bar, 2, height + 0.3, COLOURS.line)
      if (this.marker) this.#drawText(this.marker.text, this.marker.indent, points, COLOURS.muted)
      this.marker = undefined
      let left = indent
      broken.forEach((lines, at) => {
        this.#draw(lines[index] ?? [], left + padding, points, colour)
        left += widths[at]!
      })
      this.#y += height
    }
  }

  /** A strip of background above or beneath lines that have one. */
  pad(height: number, background: string, indent = 0): void {
    this.#fill(indent, this.width - indent, height + 0.3, background)
    this.#y += height
  }

  /** Once all is written: the page numbers of the contents, and a line at the foot of each page. */
  finish(footer: string): void {
    const { count } = this.#pdf.bufferedPageRange()
    for (const { id, page, y, size } of this.#references) {
      this.#pdf.switchToPage(page)
      this.#y = y
      this.#drawAtRight(String(this.#pages.get(id)), size)
    }
    const [label = []] = breakLines(this.#pdf, this.#fonts, [{ text: footer }], 7.5, this.width - 50)
    for (let page = 0; page < count; page++) {
      this.#pdf.switchToPage(page)
      this.#y = this.#setup.size[1] - this.#setup.margins.bottom - 11
      this.#draw(label, 0, 7.5, COLOURS.muted)
      this.#drawAtRight(`${page + 1} / ${count}`, 7.5)
    }
  }

  #drawAtRight(text: string, size: number): void {
    const [line = []] = breakLines(this.#pdf, this.#fonts, [{ text }], size, this.width)
    this.#draw(line, this.width - widthOf(line), size, COLOURS.muted)
  }

  #drawText(text: string, indent: number, size: number, colour: string): void {
    this.#draw(breakLines(this.#pdf, this.#fonts, [{ text }], size, this.width)[0]!, indent, size, colour)
  }

  #draw(line: Piece[], indent: number, size: number, colour: string): void {
    let x = this.#setup.margins.left + indent
    for (const { text, font, width, run } of line) {
      const id = run.href?.startsWith('#') ? run.href.slice(1) : undefined
      const isLink = id === undefined ? /^(?:https?|mailto):/i.test(run.href ?? '') : this.#ids.has(id)
      const ink = this.#ink(isLink ? COLOURS.link : ((run as Coloured).colour ?? colour))
      if (font === NO_FONT) this.#drawBox(text, x, size)
      else this.#write(text, font, x, size, ink)
      if (isLink && id !== undefined) this.#pdf.goTo(x, this.#y, width, size * LINE_HEIGHT, id)
      else if (isLink)
        this.#pdf.link(x, this.#y, width, size * LINE_HEIGHT, run.href!.replace(/\P{ASCII}+/gu, encodeURI))
      x += width
    }
  }

  #write(text: string, font: string, x: number, size: number, ink: string): void {
    this.#pdf.font(font, size).fillColor(ink)
    this.#pdf.text(text, x, this.#y + size * 1.05, { lineBreak: false, baseline: 'alphabetic' })
  }

  /** A question mark in a box, which is still the character to whoever searches or copies. */
  #drawBox(character: string, x: number, size: number): void {
    const ink = this.#ink(COLOURS.muted)
    this.#pdf
      .rect(x + size * 0.08, this.#y + size * 0.2, size * 0.84, size)
      .lineWidth(0.4)
      .stroke(ink)
    // A reader places the character by the font and the direction that hold where its span ends, outside pdfkit's text.
    const flip = () => this.#pdf.transform(1, 0, 0, -1, 0, this.#setup.size[1])
    this.#pdf.save()
    flip().addContent(`BT /${FIRST_FONT} ${size} Tf ET`).markContent('Span', { actual: character }).save()
    flip()
    this.#write('?', 'Helvetica', x + size * 0.22, size, ink)
    this.#pdf.restore().endMarkedContent().restore()
  }

  #fill(indent: number, width: number, height: number, colour: string): void {
    this.#pdf.rect(this.#setup.margins.left + indent, this.#y, width, height).fill(this.#ink(colour))
  }

  #ink(colour: string): string {
    // Green carries most of a colour's brightness.
    return this.#setup.grayscale ? `#${colour.slice(3, 5).repeat(3)}` : colour
  }
}

export interface Coloured extends Run {
  colour?: string
}
