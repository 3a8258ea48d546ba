import { firstIndex, lineStartsOf } from './offsets.ts'

export interface DocComment {
  /** Between the opening and the closing mark. */
  text: string
  /** A blank line stands between it and the code. */
  apart: boolean
}

const WORD = /[\w$#\u0080-\uffff]+/y
const STRING = /'(?:[^'\\\n]|\\[^])*'|"(?:[^"\\\n]|\\[^])*"/y
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[^]|\$(?!\{))*/y
const BEFORE_REGEX = /^(?:[(,=:[!&|?{;+\-*%~^]|=>|return|typeof|case|in|of|void|yield|await|else|throw)$/
const OPENER_OF: Record<string, string> = { ')': '(', ']': '[', '}': '{' }
const COMMENTED_OUT_CODE = /^\/\/\s*[\w$.@ ]+\(|^\/\/\s*(?:export|function|const|async) .*[{(;]\s*$/

/**
 * JavaScript or TypeScript as tokens with their brackets paired, and the JSDoc comment before each. That is all
 * it takes to tell whose comment is whose, and it costs a fraction of parsing.
 */
export class Tokens {
  readonly texts: string[] = []
  readonly comments = new Map<number, DocComment>()
  readonly #source: string
  readonly #starts: number[] = []
  readonly #partners: number[] = []
  readonly #lineStarts: number[]
  readonly #open: number[] = []
  #pending: { text: string; end: number; trailing: boolean } | undefined

  constructor(source: string) {
    this.#source = source
    this.#lineStarts = lineStartsOf(source)
    for (let at = source.startsWith('#!') ? this.#lineEnd(0) : 0; at < source.length;) {
      at = source.charCodeAt(at) <= 32 ? at + 1 : this.#read(at)
    }
  }

  /** The empty string before the first token and after the last. */
  text(index: number): string {
    return this.texts[index] ?? ''
  }

  /** The other bracket of a pair; any other token is its own partner. */
  partner(index: number): number {
    return this.#partners[index] ?? index
  }

  isWord(index: number): boolean {
    return /^[\w$#\u0080-\uffff]/.test(this.text(index))
  }

  startsLine(index: number): boolean {
    return index <= 0 || this.#source.slice(this.#starts[index - 1], this.#starts[index]).includes('\n')
  }

  /** The token at a position, or the next one. Lines and columns count from 1. */
  at(line: number, column: number): number {
    const offset = (this.#lineStarts[line - 1] ?? this.#source.length) + column - 1
    return firstIndex(this.texts.length, index => this.#starts[index]! + this.texts[index]!.length > offset)
  }

  /** From one end of type arguments to the token past their other end: forward from `<`, back from `>`. */
  pastTypeArguments(index: number, step: 1 | -1): number {
    const [enter, leave] = step === 1 ? '<>' : '><'
    if (this.text(index) !== enter) return index
    for (let at = index, depth = 0; this.text(at) !== '' && this.text(at) !== ';'; at += step) {
      if (this.text(at) === enter) depth++
      else if (this.text(at) === leave && --depth === 0) return at + step
      else if ((this.partner(at) - at) * step < 0) break
      at = this.partner(at)
    }
    return index
  }

  #read(at: number): number {
    const source = this.#source
    const char = source[at]!
    const next = source[at + 1]
    switch (char) {
      case '(':
      case '[':
      case '{':
        return this.#enter(at, char)
      case ')':
      case ']':
      case '}':
        if (char === '}' && this.#innermost() === '`') return this.#template(at + 1)
        return this.#innermost() === OPENER_OF[char] ? this.#leave(at, char) : this.#add(at, char)
      case '`':
        return this.#template(this.#enter(at, char))
      case '"':
      case "'":
        return this.#match(STRING, at)
      case '/':
        if (next === '/' || next === '*') return this.#comment(at)
        return BEFORE_REGEX.test(this.texts.at(-1) ?? ';') ? this.#match(REGEX, at) : this.#add(at, char)
      case '=':
        return this.#add(at, next === '>' ? '=>' : char)
      case '?':
        return this.#add(at, next === '.' ? '?.' : char)
      case '.':
      case ',':
      case ':':
        return this.#add(at, char)
      default:
        return this.#match(WORD, at)
    }
  }

  #innermost(): string {
    return this.text(this.#open.at(-1) ?? -1)
  }

  #enter(at: number, text: string): number {
    this.#open.push(this.texts.length)
    return this.#add(at, text)
  }

  #leave(at: number, text: string): number {
    const opener = this.#open.pop()!
    this.#partners[opener] = this.texts.length
    return this.#add(at, text, opener)
  }

  #template(from: number): number {
    TEMPLATE_TEXT.lastIndex = from
    TEMPLATE_TEXT.test(this.#source)
    const end = TEMPLATE_TEXT.lastIndex
    return this.#source[end] === '`' ? this.#leave(end, '`') : Math.max(end, from) + 2
  }

  #match(pattern: RegExp, at: number): number {
    pattern.lastIndex = at
    return this.#add(at, this.#source.slice(at, pattern.test(this.#source) ? pattern.lastIndex : at + 1))
  }

  #add(at: number, text: string, partner = this.texts.length): number {
    if (this.#pending) {
      const gap = this.#source.slice(this.#pending.end, at)
      const endsEarlierLine = this.#pending.trailing && gap.includes('\n')
      if (!endsEarlierLine)
        this.comments.set(this.texts.length, { text: this.#pending.text, apart: /\n\s*\n/.test(gap) })
      this.#pending = undefined
    }
    this.texts.push(text)
    this.#starts.push(at)
    this.#partners.push(partner)
    return at + text.length
  }

  #comment(at: number): number {
    const source = this.#source
    if (source[at + 1] === '/') {
      const end = this.#lineEnd(at)
      // The comment above belongs to the code that was switched off.
      if (this.#pending && COMMENTED_OUT_CODE.test(source.slice(at, end))) this.#pending = undefined
      return end
    }
    const close = source.indexOf('*/', at + 2)
    if (close === -1) return source.length
    if (source[at + 2] === '*' && source[at + 3] !== '*' && close > at + 2) {
      const trailing = /^[^({[]/.test(this.texts.at(-1) ?? '') && !source.slice(this.#starts.at(-1), at).includes('\n')
      this.#pending = { text: source.slice(at + 3, close), end: close + 2, trailing }
    }
    return close + 2
  }

  #lineEnd(at: number): number {
    const end = this.#source.indexOf('\n', at)
    return end === -1 ? this.#source.length : end
  }
}
