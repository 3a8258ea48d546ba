// Turns a template's expressions into JavaScript, and remembers where each stood.
import { messageOf } from '../../../../base/index.ts'
import type { TemplateFile } from '../engine.ts'
import { TemplateError, lineFinder, type ExpressionSite } from '../template-error.ts'
import { decodeEntities } from '../values.ts'
import type { Attribute } from './markup.ts'
import { hasTuple, indexOutside, interpolations, tokens, type Part, type Piece } from './scanner.ts'

const PREFIX = /^(string|not|exists|structure|load|js):/
const KEYWORD =
  /^\s*(?:(structure)(?::|\s+(?=[\p{ID_Start}_$'"`([]))|text\s+(?!in\s|instanceof\s)(?=[\p{ID_Start}_$'"`]))/u

export class Expressions {
  /** The code sets `$at` to an index in this list before it evaluates an expression. */
  readonly sites: ExpressionSite[] = []
  /** The fixed attributes of the element that is being compiled, for `attrs`. */
  attributes: Attribute[] = []
  #isInterpolating = false
  readonly #template: TemplateFile<unknown>
  readonly #lineAt: (offset: number) => number

  constructor(source: string, template: TemplateFile<unknown>) {
    this.#template = template
    this.#lineAt = lineFinder(source)
  }

  #siteOf({ text, start }: Piece): ExpressionSite {
    return { file: this.#template.file, line: this.#lineAt(start), expression: text }
  }

  error(problem: string, piece: Piece, remedy?: string): TemplateError {
    return new TemplateError(problem, this.#siteOf(piece), { remedy })
  }

  checkSyntax(code: string, piece: Piece): void {
    try {
      Function(`'use strict'; ${code}`)
    } catch (error) {
      throw this.error(`This is not valid JavaScript: ${messageOf(error)}.`, piece)
    }
  }

  /** Code for the value of an expression. */
  value(piece: Piece): string {
    const code = this.#translate(piece.text, piece)
    return `($at = ${this.sites.push(this.#siteOf(piece)) - 1}, ${code})`
  }

  /** The same, for an expression that is written into the page and may begin with `structure` or `text`. */
  insertion(piece: Piece): { code: string; isStructure: boolean } {
    const keyword = KEYWORD.exec(piece.text)
    const code = this.value({ ...piece, text: piece.text.slice(keyword?.[0].length) })
    return { code, isStructure: keyword?.[1] !== undefined }
  }

  /** The same inside `${…}`, where there is nothing for `default` to keep, so that an alternative takes its place. */
  interpolation(piece: Piece): { code: string; isStructure: boolean } {
    return this.#interpolating(() => this.insertion(piece))
  }

  #interpolating<T>(translate: () => T): T {
    const before = this.#isInterpolating
    this.#isInterpolating = true
    const result = translate()
    this.#isInterpolating = before
    return result
  }

  /** The plain text and the `${…}` of a piece, each with its offset in the template. */
  parts(piece: Piece, options?: { bareNames: boolean }): Part[] {
    return Array.from(interpolations(piece.text, options), part => {
      const placed = { ...part, start: piece.start + part.start }
      if (part.kind !== 'unclosed') return placed
      throw this.error('This "${" is never closed.', placed, 'Close it with "}", or write "\\${" for the text itself.')
    })
  }

  #translate(written: string, whole: Piece): string {
    const text = written.trimStart()
    const prefix = PREFIX.exec(text)
    const rest = text.slice(prefix?.[0].length)
    switch (prefix?.[1]) {
      case 'string':
        return this.#string(rest, whole)
      case 'not':
        return `!$isTrue(${this.#translate(rest, whole)})`
      case 'exists':
        return `($attempt(() => ${this.#translate(rest, whole)}) !== undefined)`
      case 'structure':
        return `$structure(${this.#translate(rest, whole)})`
      case 'load':
        return this.#load(rest.trim(), whole)
    }
    const bar = indexOutside(rest, '|')
    if (bar < 0) return this.#javaScript(rest, whole)
    const first = this.#javaScript(rest.slice(0, bar), whole)
    const checked = this.#isInterpolating && first.includes('$default') ? `$unlessDefault(${first})` : first
    return `$either(() => ${checked}, () => ${this.#translate(rest.slice(bar + 1), whole)})`
  }

  #string(text: string, whole: Piece): string {
    const codes = this.parts({ text, start: whole.start }, { bareNames: true }).map(part =>
      part.kind === 'text'
        ? JSON.stringify(part.text)
        : `$toText(${this.#interpolating(() => this.#translate(part.text, whole))})`,
    )
    return `(${codes.join(' + ') || "''"})`
  }

  #load(name: string, whole: Piece): string {
    const line = this.#lineAt(whole.start)
    if (this.parts({ text: name, start: whole.start }).some(part => part.kind === 'text' && part.text.includes('|')))
      throw this.error(
        '"load:" takes one name, and no alternatives.',
        whole,
        'Choose inside the name: load: ${a ?? b}.',
      )
    if (!name.includes('$')) this.#template.load(name, line)
    return `$load(${this.#string(name, whole)}, ${line})`
  }

  #javaScript(text: string, whole: Piece): string {
    if (text.trim() === '') throw this.error('An expression is missing here.', whole)
    // TAL's `default` is a reserved word in JavaScript.
    let code = ''
    let copied = 0
    let usesAttrs = false
    for (const { text: token, start, previous } of tokens(text)) {
      usesAttrs ||= token === 'attrs' && previous !== '.'
      if (token !== 'default' || previous === '.') continue
      if ((previous === '{' || previous === ',') && /^default\s*:/.test(text.slice(start))) continue
      code += `${text.slice(copied, start)}$`
      copied = start
    }
    code += text.slice(copied)
    // Text such as `a) + (b` would pass inside one kind of bracket, but not inside both.
    this.checkSyntax(`(${code}\n); [${code}\n]`, whole)
    if (hasTuple(text))
      throw this.error('JavaScript has no tuples, and would keep only the last item.', whole, 'Write a list: [a, b].')
    if (!usesAttrs) return `(${code}\n)`
    const attrs = JSON.stringify(
      Object.fromEntries(this.attributes.map(({ name, value }) => [name, decodeEntities(value)])),
    )
    return `((attrs => (${code}\n))(typeof attrs === 'undefined' ? ${attrs} : attrs))`
  }
}
