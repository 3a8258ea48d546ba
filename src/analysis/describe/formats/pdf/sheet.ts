import type { Run } from '../markup/blocks.ts'
import type { Fonts } from './fonts.ts'
import { breakLines, widthOf, type Piece } from './lines.ts'
import type { PageSetup } from './page-setup.ts'

export const COLOURS = { text: '#1b2230', muted: '#5a6577', line: '#d5d9e0', panel: '#f1f3f6', link: '#2456c9' }
const LINE_HEIGHT = 1.45
const FOOTER_HEIGHT = 20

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

  anchor(id: string): void {
    this.#pdf.addNamedDestination(id, 'XYZ', 0, this.#y, null as never)
  }

  text(runs: Run[], style: TextStyle = {}): void {
    this.row([runs], style)
  }

  /** Cells side by side, in columns of equal width. */
  row(
    cells: Run[][],
    { size = 9.5, colour = COLOURS.text, indent: wanted = 0, background, padding = 0 }: TextStyle = {},
  ): void {
    const indent = Math.min(wanted, this.width / 2)
    const points = size * this.#setup.zoom
    const height = points * LINE_HEIGHT
    const column = (this.width - indent) / cells.length
    const broken = cells.map(runs => breakLines(this.#pdf, this.#fonts, runs, points, column - 2 * padding))
    const count = Math.max(...broken.map(lines => lines.length))
    for (let index = 0; index < count; index++) {
      this.need(height)
      if (background) this.#fill(indent, this.width - indent, height + 0.3, background)
      for (const bar of this.bars) this.#fill(bar, 2, height + 0.3, COLOURS.line)
      if (this.marker) this.#drawText(this.marker.text, this.marker.indent, points, COLOURS.muted)
      this.marker = undefined
      broken.forEach((lines, at) => this.#draw(lines[index] ?? [], indent + at * column + padding, points, colour))
      this.#y += height
    }
  }

  /** A strip of background above or beneath lines that have one. */
  pad(height: number, background: string, indent = 0): void {
    this.#fill(indent, this.width - indent, height + 0.3, background)
    this.#y += height
  }

  /** Once all is written: a line at the foot of each page, and its number. */
  footers(text: string): void {
    const { count } = this.#pdf.bufferedPageRange()
    const [label = []] = breakLines(this.#pdf, this.#fonts, [{ text }], 7.5, this.width - 50)
    for (let page = 0; page < count; page++) {
      this.#pdf.switchToPage(page)
      this.#y = this.#setup.size[1] - this.#setup.margins.bottom - 11
      const [number = []] = breakLines(this.#pdf, this.#fonts, [{ text: `${page + 1} / ${count}` }], 7.5, this.width)
      this.#draw(label, 0, 7.5, COLOURS.muted)
      this.#draw(number, this.width - widthOf(number), 7.5, COLOURS.muted)
    }
  }

  #drawText(text: string, indent: number, size: number, colour: string): void {
    this.#draw(breakLines(this.#pdf, this.#fonts, [{ text }], size, this.width)[0]!, indent, size, colour)
  }

  #draw(line: Piece[], indent: number, size: number, colour: string): void {
    let x = this.#setup.margins.left + indent
    for (const { text, font, width, run } of line) {
      const id = run.href?.startsWith('#') ? run.href.slice(1) : undefined
      const isLink = id === undefined ? /^(?:https?|mailto):/i.test(run.href ?? '') : this.#ids.has(id)
      this.#pdf.font(font, size).fillColor(this.#ink(isLink ? COLOURS.link : ((run as Coloured).colour ?? colour)))
      this.#pdf.text(text, x, this.#y + size * 1.05, { lineBreak: false, baseline: 'alphabetic' })
      if (isLink && id !== undefined) this.#pdf.goTo(x, this.#y, width, size * LINE_HEIGHT, id)
      else if (isLink)
        this.#pdf.link(x, this.#y, width, size * LINE_HEIGHT, run.href!.replace(/\P{ASCII}+/gu, encodeURI))
      x += width
    }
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
