import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { asCodePoint } from '../../encoding.ts'
import { readAsset } from '../../settings/assets.ts'
import type { Setting } from '../../settings/settings.ts'
import { toList } from '../../settings/values.ts'
import type { Run } from '../markup/blocks.ts'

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
const WINDOWS_FONTS = join(process.env.WINDIR ?? 'C:\\Windows', 'Fonts')
const SYSTEM_FONTS = [
  ...['truetype/dejavu', 'dejavu', 'dejavu-sans-fonts', 'TTF'].map(
    folder => `/usr/share/fonts/${folder}/DejaVuSans.ttf`,
  ),
  ...['truetype/noto', 'noto', 'google-noto'].map(folder => `/usr/share/fonts/${folder}/NotoSans-Regular.ttf`),
  ...['opentype/noto', 'noto-cjk', 'google-noto-cjk'].map(
    folder => `/usr/share/fonts/${folder}/NotoSansCJK-Regular.ttc`,
  ),
  '/usr/share/fonts/truetype/liberation/LiberationSans-Regular.ttf',
  '/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf',
  '/usr/share/fonts/truetype/wqy/wqy-microhei.ttc',
  '/System/Library/Fonts/Supplemental/Arial Unicode.ttf',
  ...['arial.ttf', 'msyh.ttc', 'YuGothR.ttc', 'malgun.ttf', 'seguisym.ttf'].map(file => join(WINDOWS_FONTS, file)),
]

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
  readonly #faces: Face[] = []
  readonly #untried = [...SYSTEM_FONTS]

  constructor(pdf: PDFKit.PDFDocument, fontkit: Fontkit, setting: Setting | undefined) {
    this.#pdf = pdf
    this.#fontkit = fontkit
    for (const spec of toList(setting?.value)) readAsset(String(spec), setting!, file => this.#open(file))
  }

  /** A word in pieces of one font each. A character that none has is spelt as its code point. */
  split(word: string, style: Run): { text: string; font: string }[] {
    const standard = standardFont(style)
    if (STANDARD.test(word)) return [{ text: word, font: standard }]
    const whole = this.#faceFor(word)
    if (whole) return [{ text: word, font: whole }]
    const pieces: { text: string; font: string }[] = []
    for (const char of word) {
      const found = STANDARD.test(char) ? standard : this.#faceFor(char)
      if (!found) this.missing.add(char)
      const [text, font] = found ? [char, found] : [asCodePoint(char), standard]
      if (pieces.at(-1)?.font === font) pieces.at(-1)!.text += text
      else pieces.push({ text, font })
    }
    return pieces
  }

  #faceFor(text: string): string | undefined {
    const covers = (face: Face): boolean => [...text].every(char => face.hasGlyphForCodePoint(char.codePointAt(0)!))
    while (!this.#faces.some(covers) && this.#untried.length > 0) {
      const file = this.#untried.shift()!
      if (existsSync(file)) this.#open(file)
    }
    return this.#faces.find(covers)?.postscriptName
  }

  #open(file: string): void {
    const opened = this.#fontkit.openSync(file)
    const face = 'fonts' in opened ? opened.fonts[0]! : opened
    this.#pdf.registerFont(face.postscriptName, file, face === opened ? undefined : face.postscriptName)
    this.#faces.push(face)
  }
}
