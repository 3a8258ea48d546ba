// Reads an expression from a tag, straight into the function that evaluates it.
import { didYouMean } from '../../../../base/index.ts'
import { itemsOf, entriesOf, memberOf, truthOf } from './data.ts'
import { asKeywords, type Callable } from './keywords.ts'
import { pythonMethod } from './library/methods.ts'
import { TESTS } from './library/tests.ts'
import { ARITHMETIC, COMPARISONS, slice, type Operator } from './operators.ts'
import type { Evaluate, Scope } from './scope.ts'
import type { Tag } from './tag.ts'
import { asTuple } from './writing.ts'

/** `label` is how a name or a path of names is written, for messages. `fixed` is the value of a string. */
export type Expression = Evaluate & { label?: string | undefined; fixed?: string; member?: [Expression, Evaluate] }
type Arguments = (scope: Scope) => unknown[]
/** One or more filters, waiting for their value. */
export type Pipe = (value: unknown, scope: Scope) => unknown

const CONSTANTS = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
)
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\n': '', '\\': '\\', "'": "'", '"': '"' }
const NO_ARGUMENTS: Arguments = () => []

const labelled = (evaluate: Evaluate, label: string | undefined): Expression => Object.assign(evaluate, { label })

function unquote(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(
      /\\(?:(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([0-7]{1,3})|([^]))/g,
      (whole, hex?: string, octal?: string, char?: string) =>
        char ? (ESCAPES[char] ?? whole) : String.fromCodePoint(hex ? parseInt(hex.slice(1), 16) : parseInt(octal!, 8)),
    )
}

function defined(expression: Expression, scope: Scope): unknown {
  const value = expression(scope)
  if (value === undefined) throw new Error(`${expression.label ?? 'The value'} is undefined.`)
  return value
}

function checked(result: unknown): unknown {
  if (typeof result !== 'number' || Number.isFinite(result)) return result
  throw new Error('The result is no number: a side is undefined or no number, or the divisor is zero.')
}

/** Calls what an expression names. A method keeps its object. */
export function call(callee: Expression, scope: Scope, args: unknown[]): unknown {
  const owner = callee.member && defined(callee.member[0], scope)
  const key = callee.member?.[1](scope)
  const fn = callee.member ? (pythonMethod(owner, String(key)) ?? memberOf(owner, key)) : callee(scope)
  if (typeof fn === 'function') return fn.apply(owner, args)
  throw new Error(
    `${callee.label ?? (callee.member ? `The method ${String(key)}` : 'The value')} is ${fn === undefined ? 'undefined' : 'no function'}.`,
  )
}

export class ExpressionReader {
  readonly #tag: Tag
  readonly #filters: Map<string, Callable>

  constructor(tag: Tag, filters: Map<string, Callable>) {
    this.#tag = tag
    this.#filters = filters
  }

  /** An expression, or a list if there are several with commas between them. */
  tuple(item = () => this.expression()): Expression {
    const items = [item()]
    if (!this.#tag.isAt(',')) return items[0]!
    while (this.#tag.skip(',') && this.#tag.peek() && !this.#tag.isAt(')')) items.push(item())
    return scope => asTuple(items.map(each => each(scope)))
  }

  expression(): Expression {
    const value = this.unconditional()
    if (!this.#tag.skip('if')) return value
    const test = this.unconditional()
    const otherwise = this.#tag.skip('else') ? this.expression() : undefined
    return scope => (truthOf(test(scope)) ? value(scope) : otherwise?.(scope))
  }

  /** An expression that leaves a following `if` to its statement. */
  unconditional(): Expression {
    return this.#logical('or', () => this.#logical('and', () => this.#not()))
  }

  /** `name(arguments) | name …`, from after the first bar. */
  pipe(): Pipe {
    const first = this.#applied('filter', this.#filters)
    const rest = this.#tag.skip('|') ? this.pipe() : undefined
    return rest ? (value, scope) => rest(first(value, scope), scope) : first
  }

  /** From after the opening bracket. */
  arguments(): Arguments {
    const tag = this.#tag
    const positional: Arguments[] = []
    const keywords: ((scope: Scope) => [string, unknown][])[] = []
    tag.list(')', () => {
      const name = tag.peek(1)?.text === '=' ? tag.name() : undefined
      const sign = ['=', '**', '*'].find(each => (each === '=') === (name !== undefined) && tag.skip(each))
      const value = this.expression()
      if (name !== undefined) keywords.push(scope => [[name, value(scope)]])
      else if (sign === '**') keywords.push(scope => entriesOf(value(scope)))
      else positional.push(sign ? scope => itemsOf(value(scope)) : scope => [value(scope)])
    })
    if (keywords.length > 0)
      positional.push(scope => [asKeywords(Object.fromEntries(keywords.flatMap(pairs => pairs(scope))))])
    return scope => positional.flatMap(values => values(scope))
  }

  /** A name, a literal or a bracket with all that is looked up on it, up to a call if `calls` is off. */
  path(calls = true): Expression {
    let value = this.#primary()
    for (let longer; (longer = this.#suffix(value, calls));) value = longer
    return value
  }

  #logical(word: 'or' | 'and', operand: () => Expression): Expression {
    const left = operand()
    if (!this.#tag.skip(word)) return left
    const right = this.#logical(word, operand)
    return scope => {
      const value = left(scope)
      return truthOf(value) === (word === 'or') ? value : right(scope)
    }
  }

  #not(): Expression {
    if (!this.#tag.skip('not')) return this.#comparison()
    const value = this.#not()
    return scope => !truthOf(value(scope))
  }

  #operator(table: Record<string, Operator>): Operator | undefined {
    return Object.entries(table).find(([written]) => this.#tag.skip(...written.split(' ')))?.[1]
  }

  /** `a < b < c` is `a < b and b < c`. */
  #comparison(): Expression {
    const first = this.#arithmetic(0)
    const links: [Operator, Evaluate][] = []
    for (let holds; (holds = this.#operator(COMPARISONS));) links.push([holds, this.#arithmetic(0)])
    if (links.length === 0) return first
    return scope => {
      let left = first(scope)
      return links.every(([holds, right]) => holds(left, (left = right(scope))))
    }
  }

  #arithmetic(level: number): Expression {
    if (level === ARITHMETIC.length) return this.#filtered()
    let value = this.#arithmetic(level + 1)
    for (let operator; (operator = this.#operator(ARITHMETIC[level]!));) {
      const [apply, left, right] = [operator, value, this.#arithmetic(level + 1)]
      value = scope => checked(apply(left(scope), right(scope)))
    }
    return value
  }

  #filtered(): Expression {
    let value = this.#signed()
    while (this.#tag.isAt('|') || this.#tag.isAt('is') || this.#tag.isAt('(')) {
      if (this.#tag.isAt('(')) {
        value = this.#suffix(value, true)!
        continue
      }
      const [input, pipe] = [value, this.#tag.skip('|') ? this.pipe() : this.#test()]
      value = scope => pipe(input(scope), scope)
    }
    return value
  }

  #signed(): Expression {
    const sign = this.#tag.skip('-') ? -1 : this.#tag.skip('+') ? 1 : 0
    if (sign === 0) return this.path()
    const value = this.#signed()
    return scope => sign * Number(defined(value, scope))
  }

  #test(): Pipe {
    this.#tag.expect('is')
    const wanted = !this.#tag.skip('not')
    const test = this.#applied('test', TESTS)
    return (value, scope) => truthOf(test(value, scope)) === wanted
  }

  #applied(kind: 'filter' | 'test', known: Map<string, Callable>): Pipe {
    const tag = this.#tag
    const name = tag.name()
    const fn = known.get(name)
    if (!fn) {
      const more = kind === 'filter' ? 'config.addJinja2Filter adds one.' : ''
      throw tag.error(
        `There is no ${kind} "${name}".`,
        (didYouMean(name, [...known.keys()]) + more).trim() || undefined,
      )
    }
    const args = tag.skip('(') ? this.arguments() : kind === 'test' ? this.#bareArgument() : NO_ARGUMENTS
    return (value, scope) => fn(value, ...args(scope))
  }

  /** The 3 of `is divisibleby 3`. */
  #bareArgument(): Arguments {
    const { kind = 'sign', text = '' } = this.#tag.peek() ?? {}
    if (kind === 'sign' ? !/^[[{]$/.test(text) : /^(?:if|else|or|and|is)$/.test(text)) return NO_ARGUMENTS
    const value = this.path()
    return scope => [value(scope)]
  }

  #suffix(value: Expression, calls: boolean): Expression | undefined {
    const tag = this.#tag
    const member = (key: Evaluate, written: string): Expression => {
      const read = labelled(scope => memberOf(defined(value, scope), key(scope)), value.label && value.label + written)
      return Object.assign(read, { member: [value, key] as [Expression, Evaluate] })
    }
    if (tag.skip('.')) {
      const key = tag.peek()?.kind === 'number' ? Number(tag.take('number')) : tag.name()
      return member(() => key, `.${key}`)
    }
    if (calls && tag.skip('(')) {
      const args = this.arguments()
      return scope => call(value, scope, args(scope))
    }
    if (!tag.skip('[')) return undefined
    const bound = () => (tag.isAt(':') || tag.isAt(']') ? undefined : this.expression())
    const bounds = [tag.isAt(':') ? undefined : this.expression()]
    while (bounds.length < 3 && tag.skip(':')) bounds.push(bound())
    tag.expect(']')
    const [from, to, step] = bounds
    if (bounds.length === 1) return member(from!, '[…]')
    return scope => slice(defined(value, scope), from?.(scope), to?.(scope), step?.(scope))
  }

  #primary(): Expression {
    const tag = this.#tag
    const name = tag.take('name')
    if (name !== undefined)
      return CONSTANTS.has(name) ? () => CONSTANTS.get(name) : labelled(scope => scope.get(name), name)
    if (tag.peek()?.kind === 'number') {
      const number = Number(tag.take('number')!.replaceAll('_', ''))
      return () => number
    }
    if (tag.peek()?.kind === 'string') {
      let fixed = ''
      for (let literal; (literal = tag.take('string'));) fixed += unquote(literal)
      return Object.assign(() => fixed, { fixed })
    }
    if (tag.skip('(', ')')) return () => asTuple([])
    if (tag.skip('(')) {
      const inner = this.tuple()
      tag.expect(')')
      return inner
    }
    if (tag.skip('[')) {
      const items = tag.list(']', () => this.expression())
      return scope => items.map(item => item(scope))
    }
    if (!tag.skip('{')) throw tag.unexpected('An expression')
    const pairs = tag.list('}', () => {
      const key = this.expression()
      tag.expect(':')
      return [key, this.expression()] as const
    })
    return scope => Object.fromEntries(pairs.map(([key, value]) => [key(scope), value(scope)]))
  }
}
