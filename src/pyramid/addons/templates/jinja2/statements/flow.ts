// Conditions and loops.
import { placed, type Compiler, type Statement } from '../compiler.ts'
import { entriesOf, isMapping, itemsOf, Markup, truthOf } from '../data.ts'
import { equals } from '../operators.ts'
import { Scope, type Output, type Step } from '../scope.ts'
import type { Tag } from '../tag.ts'
import { readTarget } from './names.ts'

/** Reads the `else` or the end at which a body stopped. */
function readElse(closer: Tag, compiler: Compiler, statement: string): Step | undefined {
  if (closer.name() === 'else') return compiler.body(closer, statement)
  closer.end()
  return undefined
}

export const condition: Statement = (tag, compiler) => {
  const test = compiler.read(tag).tuple()
  const [body, closer] = compiler.bodyUpTo(tag, ['elif', 'else', 'endif'])
  const otherwise = closer.skip('elif') ? placed(closer, condition(closer, compiler)) : readElse(closer, compiler, 'if')
  return (scope, out) => (truthOf(test(scope)) ? body : otherwise)?.(scope, out)
}

function loopVariable(items: unknown[], index: number, depth: number, last: { values?: unknown[] }) {
  const { length } = items
  return {
    index: index + 1,
    index0: index,
    revindex: length - index,
    revindex0: length - index - 1,
    first: index === 0,
    last: index === length - 1,
    length,
    depth: depth + 1,
    depth0: depth,
    previtem: items[index - 1],
    nextitem: items[index + 1],
    cycle: (...values: unknown[]) => values[index % values.length],
    changed: (...values: unknown[]) => !equals(last.values, (last.values = values)),
  }
}

/** `loop` as a function too, whose own `length` must give way. */
function callable(variable: object, fn: (value: unknown) => Markup): unknown {
  return Object.defineProperties(fn, Object.getOwnPropertyDescriptors(variable))
}

export const loop: Statement = (tag, compiler) => {
  const reader = compiler.read(tag)
  const assign = readTarget(tag)
  tag.expect('in')
  const source = reader.tuple(() => reader.unconditional())
  const test = tag.skip('if') ? reader.expression() : undefined
  const isRecursive = tag.skip('recursive')
  const [body, closer] = compiler.detached(() => compiler.bodyUpTo(tag, ['else', 'endfor']), true)
  const otherwise = readElse(closer, compiler, 'for')

  function scopeFor(item: unknown, outer: Scope): Scope {
    const scope = new Scope(outer)
    assign(scope, item)
    return scope
  }

  function run(value: unknown, outer: Scope, out: Output, depth: number): ReturnType<Step> {
    const all = assign.unpacks && isMapping(value) ? entriesOf(value) : itemsOf(value)
    const items = test ? all.filter(item => truthOf(test(scopeFor(item, outer)))) : all
    const last = {}
    const descend = (children: unknown): Markup => {
      const inner = { text: '' }
      run(children, outer, inner, depth + 1)
      return new Markup(inner.text)
    }
    for (const [index, item] of items.entries()) {
      const scope = scopeFor(item, outer)
      const variable = loopVariable(items, index, depth, last)
      scope.names.set('loop', isRecursive ? callable(variable, children => descend(children)) : variable)
      if (body(scope, out) === 'break') break
    }
    return items.length === 0 ? otherwise?.(new Scope(outer), out) : undefined
  }
  return (scope, out) => run(source(scope), scope, out, 0)
}

export const loopControl =
  (signal: 'break' | 'continue'): Statement =>
  (tag, compiler) => {
    if (!compiler.isInLoop) throw tag.error(`"${signal}" stands outside a loop.`)
    return () => signal
  }
