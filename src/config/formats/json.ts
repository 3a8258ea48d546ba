import { UserError } from '../../base/index.ts'
import { DEEPEST_NESTING, nestedTooDeep } from '../limits.ts'
import { readLongList } from './long-list.ts'
import { Table, duplicate, exactNumber, objectOf, type Lines, type Parsed, type WrittenValue } from './parsed.ts'

const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const CONSTANTS = new Map(Object.entries({ true: true, false: false, null: null }))
// oxlint-disable-next-line no-control-regex -- JSON forbids them in a string
const PLAIN_STRING = /"[^"\\\0-\x1f]*"/y
/** The depth of a section's values. */
const IN_A_SECTION = 3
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
  #isInList = false

  constructor(text: string, file: string) {
    this.#text = text
    this.#file = file
  }

  document(): Parsed {
    const lines: Lines = { line: undefined }
    const data = this.#peek() === undefined ? {} : this.#value(lines, 1)
    if (this.#peek() !== undefined) throw this.#expected('the end of the file')
    return { data, lines, checksNesting: true }
  }

  #value(lines: Lines, depth: number): unknown {
    const next = this.#peek()
    if (next === '"') return this.#string()
    if (next === '{' || next === '[') {
      if (depth > DEEPEST_NESTING) throw nestedTooDeep({ file: this.#file, line: this.#line })
      return next === '{'
        ? this.#mapping(lines, depth + 1)
        : (this.#longList(lines, depth + 1) ?? this.#list(lines, depth + 1))
    }
    LITERAL.lastIndex = this.#at
    const literal = LITERAL.exec(this.#text)?.[0]
    if (literal === undefined) throw this.#expected('a value')
    this.#at += literal.length
    return CONSTANTS.has(literal) ? CONSTANTS.get(literal) : exactNumber(literal, Number(literal))
  }

  #mapping(lines: Lines, depth: number): unknown {
    this.#at++
    const inner = new Table()
    while (this.#hasItem('}', inner.size)) {
      const own: WrittenValue = { line: this.#line, value: undefined, inner: undefined }
      inner.set(this.#key(inner), own)
      own.value = this.#value(own, depth)
    }
    const isSection = depth === IN_A_SECTION && !this.#isInList
    // What stands on one line takes the line of its key.
    if (isSection || this.#line !== lines.line) lines.inner = inner
    return isSection ? inner : objectOf(inner, ({ value }) => value)
  }

  /** The lines of its items are found only if someone asks for one. */
  #longList(lines: Lines, depth: number): unknown[] | undefined {
    const [at, line] = [this.#at, this.#line]
    const list = this.#isInList ? undefined : readLongList(this.#text, at, DEEPEST_NESTING + 2 - depth)
    if (!list) return undefined
    let found: Lines | undefined
    const get = (index: string | number): Lines | undefined => {
      if (!found) {
        ;[this.#at, this.#line] = [at, line]
        this.#list((found = { line: lines.line }), depth)
      }
      return found.inner?.get(index)
    }
    lines.inner = { get }
    this.#at = list.end
    this.#line += list.lineBreaks
    return list.items
  }

  #list(lines: Lines, depth: number): unknown[] {
    this.#at++
    const [wasInList, values, inner] = [this.#isInList, [] as unknown[], new Map<number, Lines>()]
    this.#isInList = true
    while (this.#hasItem(']', values.length)) {
      const own: Lines = { line: this.#line }
      values.push(this.#value(own, depth))
      // An item without a line of its own takes its list's.
      if (own.inner || own.line !== lines.line) inner.set(values.length - 1, own)
    }
    if (inner.size > 0) lines.inner = inner
    this.#isInList = wasInList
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
    const start = (PLAIN_STRING.lastIndex = this.#at++)
    if (PLAIN_STRING.test(this.#text)) return this.#text.slice(start + 1, (this.#at = PLAIN_STRING.lastIndex) - 1)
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
