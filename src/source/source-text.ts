import { readFileSync } from 'node:fs'
import type { Site } from '../base/index.ts'

const files = new Map<string, { text: string; lineStarts: number[] }>()

function read(file: string): string {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '')
  } catch {
    // A source map may name a file that was not shipped; its functions keep their own names.
    return ''
  }
}

/** The text of a site's file, and the site's index in it. */
export function textAt({ file, line, column }: Site): { text: string; index: number } {
  let source = files.get(file)
  if (!source) {
    const text = read(file)
    files.set(file, (source = { text, lineStarts: [0, ...Array.from(text.matchAll(/\n/g), end => end.index + 1)] }))
  }
  return { text: source.text, index: (source.lineStarts[line - 1] ?? source.text.length) + column - 1 }
}
