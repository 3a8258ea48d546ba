// Just enough of JavaScript's lexical grammar to tell where an expression ends. V8 checks the rest.

const TOKEN = /\s+|[\p{ID_Continue}$]+|'(?:[^'\\\n]|\\[^])*'|"(?:[^"\\\n]|\\[^])*"|\|\|=?|;;|\.\.\.|[^]/uy
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y
const BEFORE_REGEX = /^(?:[(,=:[!&|?{;>]|\|\||)$/
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' }

export interface Token {
  text: string
  start: number
  /** How many brackets are open around it. */
  depth: number
  /** The token before it. */
  previous: string
}

function matchAt(pattern: RegExp, text: string, index: number): string | undefined {
  pattern.lastIndex = index
  return pattern.exec(text)?.[0]
}

/** The tokens from `from` on, without those that are text: in a template literal, or after `string:` up to a `;`. */
export function* tokens(text: string, from = 0): Generator<Token> {
  const awaited: string[] = []
  let previous = ''
  let inString = false
  // One that never ends is a syntax error, and looking for the end of each would take quadratic time.
  let regexesEnd = true
  for (let start = from; start < text.length;) {
    const inLiteral = awaited.at(-1) === '`'
    if (inLiteral || (inString && awaited.length === 0)) {
      const pair = text.slice(start, start + 2)
      if (pair === '${') {
        awaited.push('}')
        previous = '{'
      }
      if (pair === '${' || (inLiteral ? pair[0] === '\\' : pair === ';;' || pair === '$$')) {
        start += 2
        continue
      }
      if (inLiteral && pair[0] === '`') awaited.pop()
      if (inLiteral || (pair[0] !== ';' && pair[0] !== '}')) {
        start++
        continue
      }
      inString = pair[0] !== ';'
    }
    const opensRegex: boolean = regexesEnd && text[start] === '/' && BEFORE_REGEX.test(previous)
    const regex: string | undefined = opensRegex ? matchAt(REGEX, text, start) : undefined
    if (opensRegex && !regex) regexesEnd = false
    const token = regex ?? matchAt(TOKEN, text, start)!
    if (token.trim() !== '') {
      yield { text: token, start, depth: awaited.length, previous }
      if (token === '`') awaited.push(token)
      else if (Object.hasOwn(CLOSERS, token)) awaited.push(CLOSERS[token]!)
      else if (token === awaited.at(-1)) awaited.pop()
      const isPrefix =
        awaited.length === 0 && text[start + token.length] === ':' && previous !== '?' && previous !== '.'
      if (isPrefix && (token === 'string' || token === 'load')) inString = true
      previous = token
    }
    start += token.length
  }
}

/** The offset of the first `separator` outside all brackets and quotes, or -1. */
export function indexOutside(text: string, separator: string, from = 0): number {
  for (const token of tokens(text, from)) {
    if (token.depth === 0 && token.text === separator) return token.start
  }
  return -1
}

const ENDS_AN_OPERAND = /^(?!(?:in|of|typeof|return|void|instanceof)$)[\p{ID_Continue}$]|^[)\]`.]/u

/** Whether a comma stands alone or in brackets that are neither a call nor the parameters of a function. */
export function hasTuple(text: string): boolean {
  const groups: { isCall: boolean; hasComma: boolean }[] = []
  for (const { text: token, start, depth, previous } of tokens(text)) {
    if (/^[([{`]$/.test(token))
      groups[depth] = { isCall: token !== '(' || ENDS_AN_OPERAND.test(previous), hasComma: false }
    const group = groups[depth - 1]
    if (token === ',' && depth === 0) return true
    if (token === ',' && group) group.hasComma = true
    if (token === ')' && group?.hasComma && !group.isCall && !/^\s*=>/.test(text.slice(start + 1, start + 40)))
      return true
  }
  return false
}

export interface Piece {
  text: string
  /** Its offset in the whole. */
  start: number
}

/** Splits at each `separator` outside all brackets and quotes. */
export function splitOutside(text: string, separator: string): Piece[] {
  const pieces: Piece[] = []
  for (let start = 0; ;) {
    const end = indexOutside(text, separator, start)
    pieces.push({ text: text.slice(start, end < 0 ? undefined : end), start })
    if (end < 0) return pieces
    start = end + separator.length
  }
}

export interface Part extends Piece {
  kind: 'text' | 'expression' | 'unclosed'
}

const IN_TEXT = /[\\$]\$\{|\$\{/g
const IN_STRING = /\$\$|\$\{|\$[A-Za-z_]\w*/g

/** Text and its `${…}`. `\${` and `$${` are a plain `${`. With `bareNames`, `$name` counts too and `$$` is `$`. */
export function* interpolations(text: string, { bareNames = false } = {}): Generator<Part> {
  const marks = new RegExp(bareNames ? IN_STRING : IN_TEXT)
  let start = 0
  for (let mark; (mark = marks.exec(text)); start = marks.lastIndex) {
    if (mark.index > start) yield { kind: 'text', text: text.slice(start, mark.index), start }
    if (mark[0] === '${') {
      const end = indexOutside(text, '}', marks.lastIndex)
      if (end < 0) yield { kind: 'unclosed', text: /^.*/.exec(text.slice(mark.index))![0], start: mark.index }
      else yield { kind: 'expression', text: text.slice(marks.lastIndex, end), start: marks.lastIndex }
      if (end >= 0) marks.lastIndex = end + 1
    } else {
      yield { kind: /\w$/.test(mark[0]) ? 'expression' : 'text', text: mark[0].slice(1), start: mark.index }
    }
  }
  if (start < text.length) yield { kind: 'text', text: text.slice(start), start }
}
