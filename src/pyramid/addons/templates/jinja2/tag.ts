import { TemplateError, type ExpressionSite } from '../template-error.ts'

export interface Token {
  kind: 'name' | 'number' | 'string' | 'sign'
  /** As written: a string has its quotes. */
  text: string
}

/** One `{{ … }}` or `{% … %}`, read token by token. */
export class Tag {
  readonly isStatement: boolean
  readonly site: ExpressionSite
  readonly #tokens: Token[]
  #next = 0

  constructor(isStatement: boolean, tokens: Token[], site: ExpressionSite) {
    this.isStatement = isStatement
    this.#tokens = tokens
    this.site = site
  }

  peek(ahead = 0): Token | undefined {
    return this.#tokens[this.#next + ahead]
  }

  isAt(...texts: string[]): boolean {
    return texts.every((text, ahead) => this.peek(ahead)?.text === text)
  }

  /** Steps over these tokens, if they come next. */
  skip(...texts: string[]): boolean {
    const found = this.isAt(...texts)
    if (found) this.#next += texts.length
    return found
  }

  expect(text: string): void {
    if (!this.skip(text)) throw this.unexpected(`"${text}"`)
  }

  /** The text of the next token, if it is of this kind. */
  take(kind: Token['kind']): string | undefined {
    return this.peek()?.kind === kind ? this.#tokens[this.#next++]!.text : undefined
  }

  name(): string {
    const name = this.take('name')
    if (name === undefined) throw this.unexpected('A name')
    return name
  }

  /** Reads items with commas between them, up to and with `closer`. */
  list<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = []
    while (!this.skip(closer)) {
      items.push(item())
      if (!this.skip(',') && !this.isAt(closer)) throw this.unexpected(`"," or "${closer}"`)
    }
    return items
  }

  end(): void {
    if (this.peek()) throw this.unexpected('The end of the tag')
  }

  unexpected(wanted: string): TemplateError {
    const found = this.peek()
    return this.error(`${wanted} is expected ${found ? `in place of "${found.text}"` : 'before the tag ends'}.`)
  }

  error(problem: string, remedy?: string): TemplateError {
    return new TemplateError(problem, this.site, { remedy })
  }
}
