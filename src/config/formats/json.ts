import { UserError } from '../../base/index.ts'
import { DEEPEST_NESTING, nestedTooDeep } from '../limits.ts'
import { duplicate, exactNumber, objectOf, type Lines, type Parsed } from './parsed.ts'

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
    if (next === '{' || next === '[') {
      if (depth > DEEPEST_NESTING) throw nestedTooDeep({ file: this.#file, line: this.#line })
      this.#at++
      return next === '{' ? this.#mapping(lines, depth + 1) : this.#list(lines, depth + 1)
    }
    LITERAL.lastIndex = this.#at
    const literal = LITERAL.exec(this.#text)?.[0]
    if (literal === undefined) throw this.#expected('a value')
    this.#at += literal.length
    const value: unknown = JSON.parse(literal)
    return typeof value === 'number' ? exactNumber(literal, value) : value
  }

  #mapping(lines: Lines, depth: number): unknown {
    const inner = new Map<string, Lines & { value?: unknown }>()
    while (this.#hasItem('}', inner.size)) {
      const own: Lines & { value?: unknown } = { line: this.#line, value: undefined }
      inner.set(this.#key(inner), own)
      own.value = this.#value(own, depth)
    }
    if (inner.size > 0) lines.inner = inner
    return objectOf(inner, ({ value }) => value)
  }

  #list(lines: Lines, depth: number): unknown[] {
    const values: unknown[] = []
    while (this.#hasItem(']', values.length)) {
      const own: Lines = { line: this.#line }
      values.push(this.#value(own, depth))
      // An item without a line of its own takes its list's.
      if (own.inner || own.line !== lines.line) (lines.inner ??= new Map()).set(values.length - 1, own)
    }
    return values
  }

  /** Moves to the next item of a list or a mapping, or past its end. */
  #hasItem(closer: '}' | ']', itemsSoFar: number): boolean {
    if (this.#take(closer)) return false
    if (itemsSoFar > 0 && !this.#take(',')) throw this.#expected(`"," or "${closer}"`)
    this.#peek()
    return true
  }

  #key(earlier: Map<string, Lines>): string {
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
