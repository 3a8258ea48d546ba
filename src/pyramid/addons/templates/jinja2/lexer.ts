// Cuts a template into its text and its tags, and applies the rules for white space.
import { TemplateError, lineFinder } from '../template-error.ts'
import { Tag, type Token } from './tag.ts'

export interface WhiteSpace {
  trimBlocks: boolean
  lstripBlocks: boolean
}

const OPENER = /\{([{%#])([-+]?)/g
const CLOSERS: Record<string, RegExp> = { '{': /\s*(-?)\}\}/y, '%': /\s*([-+]?)%\}/y, '#': /[^]*?([-+]?)#\}/y }
const RAW = /\s*raw\s*(-?)%\}(?:([^]*?)\{%([-+]?)\s*endraw\s*([-+]?)%\})?/y
const TOKENS: [Token['kind'], RegExp][] = [
  ['name', /\s*([\p{ID_Start}_$][\p{ID_Continue}$]*)/uy],
  // The 0 and the 1 of `rows.0.1` are two numbers.
  ['number', /\s*((?<=\.)\d+|0[xob][\da-f_]+|\d[\d_]*(?:\.\d[\d_]*)?(?:e[-+]?\d[\d_]*)?)/iy],
  ['string', /\s*('(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*")/y],
  ['sign', /\s*(\*\*|\/\/|[=!<>]=|\S)/uy],
]

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index
  return pattern.exec(text)
}

/** What lies between an opener and its closer. `mark` is the closer's `-` or `+`. */
function readTag(source: string, from: number, kind: string): { tokens: Token[]; mark: string; end: number } | null {
  const tokens: Token[] = []
  for (let at = from, braces = 0; ;) {
    const closer = braces > 0 ? null : matchAt(CLOSERS[kind]!, source, at)
    if (closer) return { tokens, mark: closer[1]!, end: at + closer[0].length }
    const found = kind === '#' ? undefined : TOKENS.find(([, pattern]) => matchAt(pattern, source, at))
    if (!found) return null
    const [whole, text] = matchAt(found[1], source, at)!
    tokens.push({ kind: found[0], text: text! })
    if (text === '{') braces++
    if (text === '}') braces--
    at += whole.length
  }
}

/** A text without the white space that the tag after it, with its `-` or `+`, takes away. */
function beforeTag(text: string, mark: string, dropsIndent: boolean, startsLine = false): string {
  if (mark === '-') return text.trimEnd()
  const lastLine = text.lastIndexOf('\n') + 1
  const isIndent = (lastLine > 0 || startsLine) && text.slice(lastLine).trim() === ''
  return mark === '' && dropsIndent && isIndent ? text.slice(0, lastLine) : text
}

export function piecesOf(written: string, file: string, { trimBlocks, lstripBlocks }: WhiteSpace): (string | Tag)[] {
  const source = written.replace(/\r\n?/g, '\n').replace(/\n$/, '')
  const lineAt = lineFinder(source)
  const pieces: (string | Tag)[] = []
  let at = 0
  for (let opener; (opener = matchAt(OPENER, source, at));) {
    const [{ length }, kind = '', mark = ''] = opener
    const { index } = opener
    const siteUpTo = (end: number) => ({ file, line: lineAt(index), expression: source.slice(index, end) })
    const isBlock = kind !== '{'
    const startsLine = at === 0 || source[at - 1] === '\n'
    pieces.push(beforeTag(source.slice(at, index), mark, isBlock && lstripBlocks, startsLine))

    const raw = kind === '%' ? matchAt(RAW, source, index + length) : null
    const tag = raw ? { tokens: [], mark: raw[4], end: RAW.lastIndex } : readTag(source, index + length, kind)
    if (!tag) throw new TemplateError(`This "{${kind}" is never closed.`, siteUpTo(`${source}\n`.indexOf('\n', index)))
    if (raw && raw[2] === undefined)
      throw new TemplateError('This statement is never closed.', siteUpTo(tag.end), { remedy: 'Add {% endraw %}.' })
    if (raw) {
      const text = raw[1] ? raw[2]!.trimStart() : raw[2]!
      pieces.push(beforeTag(text, raw[3]!, lstripBlocks))
    } else if (kind !== '#') pieces.push(new Tag(isBlock, tag.tokens, siteUpTo(tag.end)))

    at = tag.end
    if (tag.mark === '-') at += matchAt(/\s*/y, source, at)![0].length
    else if (tag.mark === '' && isBlock && trimBlocks && source[at] === '\n') at++
  }
  return [...pieces, source.slice(at)].filter(piece => piece !== '')
}
