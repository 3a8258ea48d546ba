import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Run } from '../markup/blocks.ts'

export interface FontFile {
  file: string
  /** Which font of a collection; else its first. */
  name?: string | undefined
}

const WINDOWS_FONTS = join(process.env.WINDIR ?? 'C:\\Windows', 'Fonts')
/** For a system without fontconfig. */
const WELL_KNOWN = [
  ...['truetype/dejavu', 'dejavu', 'TTF'].map(folder => `/usr/share/fonts/${folder}/DejaVuSans.ttf`),
  ...['opentype/noto', 'noto', 'noto-cjk'].map(folder => `/usr/share/fonts/${folder}/NotoSansCJK-Regular.ttc`),
  '/System/Library/Fonts/Supplemental/Arial Unicode.ttf',
  ...['arial.ttf', 'msyh.ttc', 'YuGothR.ttc', 'malgun.ttf', 'seguisym.ttf'].map(file => join(WINDOWS_FONTS, file)),
]

/** The machine's fonts, the nearest to this style first. Those in colour are left out, since pdfkit cannot embed them. */
export function systemFonts({ code, bold, italic }: Run): FontFile[] {
  const pattern = `${code ? 'monospace' : 'sans-serif'}${bold ? ':bold' : ''}${italic ? ':italic' : ''}`
  const format = '%{color}\\t%{postscriptname}\\t%{file}\\n'
  const { stdout } = spawnSync('fc-match', ['--sort', '--format', format, pattern], {
    encoding: 'utf8',
    timeout: 30_000,
  })
  const matched = Array.from((stdout ?? '').matchAll(/^False\t(.*)\t(.+\.[ot]t[fc])$/gim), ([, name, file]) => ({
    file: file!,
    name,
  }))
  return matched.length > 0 ? matched : WELL_KNOWN.filter(existsSync).map(file => ({ file }))
}
