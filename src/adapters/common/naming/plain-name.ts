// What an expression calls its value.
import { dottedName } from '../../../source/print.ts'
import type { Written } from '../../../source/source-file.ts'
import { bare, isCall, isFunction, keyOf, namesOf, stringOf, type Call, type Node } from '../../../source/syntax.ts'
import { branchesOf } from './choice.ts'
import { ANONYMOUS } from './function-name.ts'

/** Hono's ways to make one middleware of several. */
export const COMBINES = /^(?:every|some|except)\d?$/

/** `a.b(x).c(y)` as its first name, its first call, and the names that follow. */
export function chainOf(expression: Node): { names?: string[] | undefined; call?: Call; after: string[] } {
  const node = bare(expression)
  const names = namesOf(node)
  if (names) return { names, after: [] }
  if (node.type === 'AwaitExpression') return chainOf(node.argument)
  if (isCall(node)) {
    const chain = chainOf(node.callee)
    return { call: node, ...chain }
  }
  const chain = node.type === 'MemberExpression' ? chainOf(node.object) : { after: [] }
  return chain.call ? { ...chain, after: [...chain.after, keyOf(node) ?? ''] } : { after: [] }
}

/** It takes no look at what the value wraps. With `skips`, a method made it of a guard, as `unless` does. */
export function plainNameOf(written: Written, skips = false): string | undefined {
  const node = bare(written.node)
  if (isFunction(node)) return node.id?.name ?? ANONYMOUS
  const namesOfAll = (parts: Written[]): string[] => parts.map(part => plainNameOf(part) ?? ANONYMOUS)
  const branches = branchesOf(written)
  if (branches) {
    const names = [...new Set(namesOfAll(branches))]
    return names.length === 1 ? names[0] : `either(${names.join(', ')})`
  }
  const { names, call, after } = chainOf(node)
  if (!names) return undefined
  const name = dottedName(names).replace(/^this\.|\.bind$/g, '')
  if (!call) return name
  if (name === 'require') {
    const module = /([\w-]+)(?:\.\w+)?$/.exec(stringOf(call.arguments[0]) ?? '')?.[1]
    return module && [module, ...after].join('.')
  }
  if (COMBINES.test(name) && call.arguments.length > 0) {
    const parts = call.arguments.slice(name === 'except' ? 1 : 0)
    return `${name}(${namesOfAll(parts.map(node => ({ ...written, node }))).join(', ')})`
  }
  // It skips some paths by itself, so it must not pass for plain `jwt` when routes are filtered by their guards.
  return after.includes('unless') ? `${name}.unless` : skips ? `${name}.${after.at(-1)}` : name
}
