// The calls in which a function hands its request to another.
import type { CallExpression } from 'acorn'
import { parameterAt, refersTo } from './flow.ts'
import { byText, parameterNames, treeOf, type FunctionTree } from './live-function.ts'
import { bare, isFunction, keyOf, namesOf, rootOf, walk } from './syntax.ts'
import type { FunctionNode, Node } from './syntax.ts'

export interface Forwarding {
  call: CallExpression
  /** The arguments, without the `this` of a `call` or an `apply`. */
  args: Node[]
  /** The names that lead to what is called, `['api', 'handle']`, up to any computed key. None if an expression does. */
  callee: string[]
  /** The first of them is from outside the function. */
  isFree: boolean
  /** What is called is that variable itself. */
  isDirect: boolean
  /** It gives exactly its own arguments. */
  whole: boolean
}

export function invocationOf(call: CallExpression): { target: Node; args: Node[] } {
  const callee = bare(call.callee)
  const key = callee.type === 'MemberExpression' ? keyOf(callee) : undefined
  const spread = (list: Node | undefined): Node[] =>
    list?.type === 'ArrayExpression'
      ? list.elements.filter(each => !!each)
      : list
        ? [{ ...list, type: 'SpreadElement', argument: list } as Node]
        : []
  if (namesOf(callee)?.join('.') === 'Reflect.apply' && call.arguments[0])
    return { target: bare(call.arguments[0]), args: spread(call.arguments[2]) }
  if (callee.type !== 'MemberExpression' || (key !== 'call' && key !== 'apply'))
    return { target: callee, args: call.arguments }
  return { target: bare(callee.object), args: key === 'call' ? call.arguments.slice(1) : spread(call.arguments[1]) }
}

function leadingNames(node: Node): string[] {
  return namesOf(node) ?? (node.type === 'MemberExpression' ? leadingNames(bare(node.object)) : [])
}

/** `arguments`, or the parameter that takes the rest. */
export function isAllArguments(tree: FunctionTree, node: Node): boolean {
  if (node.type !== 'Identifier') return false
  const binding = tree.bindingOf(node)
  return binding ? binding.scope === tree.root && binding.node.type === 'RestElement' : node.name === 'arguments'
}

function forwardingOf(tree: FunctionTree, call: CallExpression): Forwarding | undefined {
  const { target, args } = invocationOf(call)
  const count = tree.root.params.length
  const isOwn = (index: number): boolean => {
    const argument = args[index]
    if (argument?.type === 'SpreadElement') return isAllArguments(tree, argument.argument)
    return refersTo(tree, argument, parameterAt(tree, index))
  }
  const givesAll = args[0]?.type === 'SpreadElement'
  if (!isOwn(0) || !(givesAll || count < 2 || isOwn(1) || (count === 2 && isFunction(args[1])))) return undefined
  const root = rootOf(target)
  const isFree = root.type === 'Identifier' && !tree.bindingOf(root)
  const whole = args.every((_, index) => isOwn(index)) && (givesAll || args.length === count)
  return { call, args, callee: leadingNames(target), isFree, isDirect: isFree && root === target, whole }
}

/** The calls in which a function gives its first two arguments to another. */
export const forwardingsOf = byText((fn): Forwarding[] => {
  const tree = treeOf(fn)
  const found: Forwarding[] = []
  if (!tree) return found
  walk(tree.root, node => {
    const forwarding = node.type === 'CallExpression' && forwardingOf(tree, node)
    if (forwarding) found.push(forwarding)
  })
  return found
})

/** What a function calls if all that it does is hand its arguments on: `books.list` in `(req, res) => books.list(req, res)`. */
export function delegateIn(fn: FunctionNode): string | undefined {
  const [only, ...others] = fn.body.type === 'BlockStatement' ? fn.body.body : [fn.body]
  let call: Node | null | undefined =
    only?.type === 'ReturnStatement' ? only.argument : only?.type === 'ExpressionStatement' ? only.expression : only
  if (call?.type === 'AwaitExpression') call = call.argument
  if (others.length > 0 || call?.type !== 'CallExpression') return undefined
  const parameters = parameterNames(fn)
  const { target, args } = invocationOf(call)
  const callee = namesOf(target)
  if (!callee) return undefined
  const owner = parameters.indexOf(callee[0])
  // `request.jwtVerify()` delegates too, but `next(error)` and `res.json(error)` are the function's own work.
  if (owner > 0 || (owner === 0 && callee.length === 1)) return undefined
  const isParameter = (node: Node): boolean => node.type === 'Identifier' && parameters.includes(node.name)
  if (args.length > 0 ? !args.every(each => isParameter(bare(each))) : owner < 0) return undefined
  return callee.join('.').replace(/^(?:this|_\w+)\./, '')
}

export function delegateOf(fn: Function): string | undefined {
  const root = treeOf(fn)?.root
  return root && delegateIn(root)
}
