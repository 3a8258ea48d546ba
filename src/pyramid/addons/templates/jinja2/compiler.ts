// Reads a template's text and tags into the function that writes it.
import { didYouMean } from '../../../../base/index.ts'
import type { TemplateFile } from '../engine.ts'
import { failureAt } from '../template-error.ts'
import { toHtml } from './writing.ts'
import { ExpressionReader } from './expressions.ts'
import type { Callable } from './keywords.ts'
import { writing, type Step, type Unit } from './scope.ts'
import type { Tag } from './tag.ts'

/** Reads the rest of its tag, and the body if it has one. */
export type Statement = (tag: Tag, compiler: Compiler) => Step

export interface Language {
  statements: Map<string, Statement>
  filters: Map<string, Callable>
}

/** Makes whatever a step throws name this tag. */
export function placed(tag: Tag, step: Step): Step {
  return (scope, out) => {
    try {
      return step(scope, out)
    } catch (error) {
      throw failureAt(tag.site, error)
    }
  }
}

export class Compiler {
  readonly template: TemplateFile<Unit>
  readonly blocks = new Map<string, Step>()
  /** How a value is written here, which `autoescape` changes. */
  write: (value: unknown) => string = toHtml
  isInLoop = false
  /** Those that are not read yet. */
  readonly pieces: IterableIterator<string | Tag>
  readonly #language: Language

  constructor(pieces: (string | Tag)[], template: TemplateFile<Unit>, language: Language) {
    this.pieces = pieces.values()
    this.template = template
    this.#language = language
  }

  compile(): Unit {
    return { body: this.#sequence([])[0], blocks: this.blocks }
  }

  read(tag: Tag): ExpressionReader {
    return new ExpressionReader(tag, this.#language.filters)
  }

  /** What stands between the tag of a statement and its `{% end… %}`. */
  body(opener: Tag, name: string): Step {
    const [body, closer] = this.bodyUpTo(opener, [`end${name}`])
    closer.name()
    closer.end()
    return body
  }

  /** Reads a body that runs by itself, so that a `break` in it cannot reach a loop around it. */
  detached<Result>(read: () => Result, isInLoop = false): Result {
    const outer = this.isInLoop
    this.isInLoop = isInLoop
    const result = read()
    this.isInLoop = outer
    return result
  }

  /** Reads up to the first of these statements, whose tag it leaves unread. The last of them ends the opener. */
  bodyUpTo(opener: Tag, closers: string[]): [body: Step, closer: Tag] {
    opener.end()
    const [body, closer] = this.#sequence(closers)
    if (!closer) throw opener.error('This statement is never closed.', `Add {% ${closers.at(-1)} %}.`)
    return [body, closer]
  }

  #sequence(closers: string[]): [body: Step, closer?: Tag] {
    const steps: Step[] = []
    const body: Step = (scope, out) => {
      for (const step of steps) {
        const signal = step(scope, out)
        if (signal) return signal
      }
      return undefined
    }
    for (const piece of this.pieces) {
      if (typeof piece === 'string') steps.push(writing(() => piece))
      else if (piece.isStatement && closers.some(name => piece.isAt(name))) return [body, piece]
      else steps.push(placed(piece, piece.isStatement ? this.#statement(piece, closers) : this.#output(piece)))
    }
    return [body]
  }

  #output(tag: Tag): Step {
    const { write } = this
    const value = this.read(tag).tuple()
    tag.end()
    return writing(scope => write(value(scope)))
  }

  #statement(tag: Tag, closers: string[]): Step {
    const { statements } = this.#language
    const name = tag.name()
    const statement = statements.get(name)
    if (!statement) {
      const awaited = closers.length > 0 ? `The open statement ends with {% ${closers.at(-1)} %}.` : ''
      const remedy = didYouMean(name, [...statements.keys(), ...closers]) + awaited
      throw tag.error(`There is no statement "${name}" at this place.`, remedy.trim() || undefined)
    }
    const step = statement(tag, this)
    tag.end()
    return step
  }
}
