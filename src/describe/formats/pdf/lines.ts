import type { Run } from '../markup/blocks.ts'
import { NO_FONT, type Fonts } from './fonts.ts'

/** Text in one font and one style, measured. */
export interface Piece {
  text: string
  font: string
  width: number
  run: Run
}

const RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}]/u
/** A line may break at spaces, and between the characters of scripts that have none. */
const WORDS = / +|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[^ \p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]+/gu

export const widthOf = (pieces: Piece[]): number => pieces.reduce((sum, { width }) => sum + width, 0)
const isSpace = ({ text }: Piece): boolean => text.startsWith(' ')

/** Breaks runs into lines. pdfkit's own wrapping cannot keep a line of mixed fonts on one baseline. */
export function breakLines(pdf: PDFKit.PDFDocument, fonts: Fonts, runs: Run[], size: number, room: number): Piece[][] {
  const measure = (text: string, font: string, run: Run): Piece => ({
    text,
    font,
    run,
    width: font === NO_FONT ? size : pdf.font(font, size).widthOfString(text),
  })
  const words: Piece[][] = []
  let isJoined = false
  for (const run of runs) {
    for (const word of run.text.normalize().match(WORDS) ?? []) {
      const pieces = fonts.split(word, run).map(({ text, font }) => measure(text, font, run))
      // Punctuation after a change of style stays with its word.
      if (isJoined && !word.startsWith(' ')) words.at(-1)!.push(...pieces)
      else words.push(pieces)
      isJoined = false
    }
    isJoined = words.length > 0 && !run.text.endsWith(' ')
  }

  const lines: Piece[][] = [[]]
  let used = 0
  function place(pieces: Piece[]): void {
    const width = widthOf(pieces)
    if (used > 0 && used + width > room) {
      lines.push([])
      used = 0
      if (isSpace(pieces[0]!)) return
    }
    lines.at(-1)!.push(...pieces)
    used += width
  }
  for (const word of words) {
    if (widthOf(word) <= room) place(word)
    else for (const { text, font, run } of word) for (const char of text) place([measure(char, font, run)])
  }
  return lines.map(line => joinNeighbours(inReadingOrder(line)))
}

/** The font turns each right-to-left word round; the order of such words is ours to turn. */
function inReadingOrder(line: Piece[]): Piece[] {
  for (let start = 0; start < line.length; start++) {
    if (!RIGHT_TO_LEFT.test(line[start]!.text)) continue
    let end = start
    while (line[end + 2] && isSpace(line[end + 1]!) && RIGHT_TO_LEFT.test(line[end + 2]!.text)) end += 2
    line.splice(start, end - start + 1, ...line.slice(start, end + 1).reverse())
    start = end
  }
  return line
}

function joinNeighbours(line: Piece[]): Piece[] {
  const joined: Piece[] = []
  for (const piece of line) {
    const last = joined.at(-1)
    if (
      piece.font !== NO_FONT &&
      last?.run === piece.run &&
      last.font === piece.font &&
      !RIGHT_TO_LEFT.test(last.text + piece.text)
    ) {
      joined[joined.length - 1] = { ...last, text: last.text + piece.text, width: last.width + piece.width }
    } else joined.push(piece)
  }
  return joined
}
