import { readAsset } from '../../settings/assets.ts'
import type { Setting } from '../../settings/settings.ts'
import { toList } from '../../settings/values.ts'
import type { Run } from '../markup/blocks.ts'
import { systemFonts, type FontFile } from './system-fonts.ts'

interface Face {
  postscriptName: string
  hasGlyphForCodePoint(codePoint: number): boolean
}

/** The font library that pdfkit itself uses. */
export interface Fontkit {
  openSync(file: string): Face | { fonts: Face[] }
}

/** What the fonts that every PDF reader has can show: Windows-1252. */
const STANDARD = /^[ -~\u00a0-\u00ff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]*$/
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu
const CHARACTERS = new Intl.Segmenter('en')

/** In place of a font, for a character that none has. It is drawn as a box. */
export const NO_FONT = ''

function standardFont({ code, bold, italic }: Run): string {
  const variant = (bold ? 'Bold' : '') + (italic ? 'Oblique' : '')
  return (code ? 'Courier' : 'Helvetica') + (variant && `-${variant}`)
}

/** Finds a font for each character: a standard one, else one of the user's, else one of the system's. */
export class Fonts {
  /** The characters that no font has. */
  readonly missing = new Set<string>()
  readonly #pdf: PDFKit.PDFDocument
  readonly #fontkit: Fontkit
  readonly #own: Face[]
  readonly #opened = new Map<string, Face>()
  /** By the standard font that they stand in for. */
  readonly #system = new Map<string, { faces: Face[]; untried: FontFile[] }>()

  constructor(pdf: PDFKit.PDFDocument, fontkit: Fontkit, setting: Setting | undefined) {
    this.#pdf = pdf
    this.#fontkit = fontkit
    this.#own = toList(setting?.value).map(spec => readAsset(String(spec), setting!, file => this.#open({ file })))
  }

  /** A word in pieces of one font each. */
  split(word: string, style: Run): { text: string; font: string }[] {
    const standard = standardFont(style)
    if (STANDARD.test(word)) return [{ text: word, font: standard }]
    const whole = this.#faceFor(word, style)
    if (whole) return [{ text: word, font: whole }]
    const pieces: { text: string; font: string }[] = []
    for (const { segment } of CHARACTERS.segment(word)) {
      const visible = segment.replace(INVISIBLE, '')
      const font = STANDARD.test(visible) ? standard : this.#faceFor(visible, style)
      if (font === undefined) {
        this.missing.add(segment)
        pieces.push({ text: segment, font: NO_FONT })
      } else if (pieces.at(-1)?.font === font) pieces.at(-1)!.text += visible
      else pieces.push({ text: visible, font })
    }
    return pieces
  }

  #faceFor(text: string, style: Run): string | undefined {
    const covers = (face: Face): boolean => [...text].every(char => face.hasGlyphForCodePoint(char.codePointAt(0)!))
    const key = standardFont(style)
    if (!this.#system.has(key)) this.#system.set(key, { faces: [...this.#own], untried: systemFonts(style) })
    const { faces, untried } = this.#system.get(key)!
    let found = faces.find(covers)
    while (!found && untried.length > 0) {
      try {
        const face = this.#open(untried.shift()!)
        if (covers(face)) found = face
        faces.push(face)
      } catch {
        // A font of the system that the library cannot read is one fewer to choose from.
      }
    }
    return found?.postscriptName
  }

  #open({ file, name }: FontFile): Face {
    const key = `${file} ${name}`
    if (!this.#opened.has(key)) {
      const opened = this.#fontkit.openSync(file)
      const face =
        'fonts' in opened ? (opened.fonts.find(each => each.postscriptName === name) ?? opened.fonts[0]!) : opened
      this.#pdf.registerFont(face.postscriptName, file, face === opened ? undefined : face.postscriptName)
      this.#opened.set(key, face)
    }
    return this.#opened.get(key)!
  }
}
