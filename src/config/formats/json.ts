import { UserError } from '../../errors/index.ts'
import { DEEPEST_NESTING, nestedTooDeep } from '../limits.ts'
import { duplicate, type Lines, type Parsed } from './parsed.ts'

const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const HINTS: Record<string, string> = {
  '/': 'JSON has no comments; YAML and TOML do.',
  '#': 'JSON has no comments; YAML and TOML do.',
  "'": 'JSON takes double quotes only.',
  '}': 'Remove the comma before it, or add what is missing.',
  ']': 'Remove the comma before it, or add what is missing.',
}

/** `JSON.parse` tells neither lines nor duplicate keys, so it is left only the strings and numbers. */
class JsonReader {
  #text: string
  #file: string
  #at = 0
  #line = 1

  constructor(text: string, file: string) {
    this.#text = text
    this.#file = file
  }

  document(): Parsed {
    const lines: Lines = { line: undefined }
    const data = this.#peek() === undefined ? {} : this.#value(lines, 1)
    if (this.#peek() !== undefined) throw this.#expected('the end of the file')
    return { data, lines }
  }

  #value(lines: Lines, depth: number): unknown {
    const next = this.#peek()
    if (next === '"') return this.#string()
    if (next === '{' || next === '[') return this.#collection(lines, depth, next === '{' ? '}' : ']')
    LITERAL.lastIndex = this.#at
    const literal = LITERAL.exec(this.#text)?.[0]
    if (literal === undefined) throw this.#expected('a value')
    this.#at += literal.length
    return JSON.parse(literal)
  }

  #collection(lines: Lines, depth: number, closer: '}' | ']'): unknown {
    if (depth > DEEPEST_NESTING) throw nestedTooDeep({ file: this.#file, line: this.#line })
    this.#at++
    const inner = (lines.inner = new Map<string | number, Lines>())
    const entries: [string | number, unknown][] = []
    while (!this.#take(closer)) {
      if (entries.length > 0 && !this.#take(',')) throw this.#expected(`"," or "${closer}"`)
      this.#peek()
      const own: Lines = { line: this.#line }
      const key = closer === '}' ? this.#key(inner) : entries.length
      inner.set(key, own)
      entries.push([key, this.#value(own, depth + 1)])
    }
    return closer === '}' ? Object.fromEntries(entries) : entries.map(([, value]) => value)
  }

  #key(earlier: Map<string | number, Lines>): string {
    if (this.#peek() !== '"') throw this.#expected('a key in double quotes')
    const key = this.#string()
    if (earlier.has(key)) throw duplicate('key', key, { file: this.#file, line: this.#line }, earlier.get(key)!.line)
    if (!this.#take(':')) throw this.#expected('":"')
    return key
  }

  #string(): string {
    const start = this.#at++
    while (this.#at < this.#text.length && this.#text[this.#at] !== '"')
      this.#at += this.#text[this.#at] === '\\' ? 2 : 1
    try {
      return JSON.parse(this.#text.slice(start, ++this.#at))
    } catch {
      throw new UserError('Bad JSON: this string is not closed on its line, or holds a tab or a bad escape.', {
        place: { file: this.#file, line: this.#line },
        remedy: 'Write a backslash as \\\\, a tab as \\t and a line break as \\n.',
      })
    }
  }

  #peek(): string | undefined {
    for (; ; this.#at++) {
      const character = this.#text[this.#at]
      if (character === '\n') this.#line++
      else if (character !== ' ' && character !== '\t' && character !== '\r') return character
    }
  }

  #take(character: string): boolean {
    const isNext = this.#peek() === character
    if (isNext) this.#at++
    return isNext
  }

  #expected(what: string): UserError {
    const found = this.#peek()
    return new UserError(
      `Bad JSON: expected ${what}, found ${found === undefined ? 'the end of the file' : JSON.stringify(found)}.`,
      {
        place: { file: this.#file, line: this.#line },
        remedy: HINTS[found ?? ''] ?? 'Check the commas, quotes and brackets here and on the line above.',
      },
    )
  }
}

export function parseJson(text: string, file: string): Parsed {
  return new JsonReader(text, file).document()
}
