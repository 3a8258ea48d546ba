// The statements that give names a value.
import type { Statement } from '../compiler.ts'
import { itemsOf, Markup } from '../data.ts'
import { Namespace } from '../library/globals.ts'
import { capture, Scope, type Assign, type Evaluate } from '../scope.ts'
import type { Tag } from '../tag.ts'

export type Target = Assign & { unpacks?: true }

function readOne(tag: Tag): Target {
  if (tag.skip('(')) {
    const inner = readTarget(tag)
    tag.expect(')')
    return inner
  }
  const name = tag.name()
  if (!tag.skip('.')) return (scope, value) => void scope.names.set(name, value)
  const attribute = tag.name()
  return (scope, value) => {
    const owner = scope.get(name)
    if (!(owner instanceof Namespace)) throw new Error(`${name} is no namespace. Make it with namespace().`)
    owner[attribute] = value
  }
}

/** `name`, `name.attribute`, or several with commas between them. */
export function readTarget(tag: Tag): Target {
  const parts = [readOne(tag)]
  while (tag.skip(',')) parts.push(readOne(tag))
  if (parts.length === 1) return parts[0]!
  const unpack: Assign = (scope, value) => {
    const items = itemsOf(value)
    if (items.length !== parts.length) throw new Error(`There are ${parts.length} names for ${items.length} values.`)
    parts.forEach((assign, index) => assign(scope, items[index]))
  }
  return Object.assign(unpack, { unpacks: true as const })
}

export const set: Statement = (tag, compiler) => {
  const assign = readTarget(tag)
  if (tag.skip('=')) {
    const value = compiler.read(tag).tuple()
    return scope => assign(scope, value(scope))
  }
  const pipe = tag.skip('|') ? compiler.read(tag).pipe() : undefined
  const body = compiler.detached(() => compiler.body(tag, 'set'))
  return scope => {
    const text = new Markup(capture(body, new Scope(scope)))
    assign(scope, pipe ? pipe(text, scope) : text)
  }
}

export const withNames: Statement = (tag, compiler) => {
  const pairs: [Assign, Evaluate][] = []
  while (tag.peek()) {
    if (pairs.length > 0) tag.expect(',')
    const assign = readTarget(tag)
    tag.expect('=')
    pairs.push([assign, compiler.read(tag).expression()])
  }
  const body = compiler.body(tag, 'with')
  return (scope, out) => {
    const inner = new Scope(scope)
    for (const [assign, value] of pairs) assign(inner, value(scope))
    return body(inner, out)
  }
}

export const evaluate: Statement = (tag, compiler) => {
  const value = compiler.read(tag).tuple()
  return scope => void value(scope)
}
