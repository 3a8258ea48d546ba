// Where a request goes after a function, as far as its text proves it. No handler may be run to find out.
import type { CallExpression } from 'acorn'
import { happensOnEveryPath } from './every-path.ts'
import { byTextOnDisk, hasNode, parameterNames, textOf, treeOf, type FunctionTree } from './live-function.ts'
import { bare, calledName, isVariable, keyOf, namesOf, resultsOf, rootOf, stringOf, walk, type Node } from './syntax.ts'
import type { Binding } from './tree.ts'

/**
 * `ends`: it never hands the request on. `passes`: it calls `next()`. `unknown`: it gives `next` to something else, or
 * calls it with a value that may be no error. `seems-to-end`: the same, but that value comes from a call such as
 * `createError(404)`, or the function shows no text and takes no `next`.
 */
export type Flow = 'ends' | 'seems-to-end' | 'passes' | 'unknown'

const MAKES_ERROR = /error|notfound/i

export function parameterAt(tree: FunctionTree, index: number): Binding | undefined {
  const name = parameterNames(tree.root)[index]
  return name === undefined ? undefined : tree.declaredIn(tree.root, name)
}

export const refersTo = (tree: FunctionTree, node: Node | undefined, binding: Binding | undefined): boolean =>
  !!binding && node?.type === 'Identifier' && node.name === binding.name && tree.bindingOf(node) === binding

/** Whether it can reach `next` without naming that parameter. */
function hasSideDoor(tree: FunctionTree): boolean {
  let found = tree.root.params.some(({ type }) => type === 'RestElement')
  const request = parameterAt(tree, 0)
  walk(tree.root, (node, parent) => {
    if (isVariable(node, parent)) found ||= node.name === 'arguments' || node.name === 'eval'
    else if (node.type === 'MemberExpression') found ||= keyOf(node) === 'next' && refersTo(tree, node.object, request)
    else if (node.type === 'ObjectPattern' && parent === tree.root)
      found ||= node.properties.some(each => keyOf(each) === 'next')
    return !found
  })
  return found
}

/** The expressions that may be the value of this one. */
function valuesOf(tree: FunctionTree, expression: Node, depth = 0): Node[] {
  const node = bare(expression)
  if (depth > 5) return [node]
  if (node.type === 'ConditionalExpression')
    return [node.consequent, node.alternate].flatMap(branch => valuesOf(tree, branch, depth + 1))
  if (node.type === 'CallExpression' && namesOf(node.callee)?.join('.') === 'Object.assign' && node.arguments[0])
    return valuesOf(tree, node.arguments[0], depth + 1)
  const binding = node.type === 'Identifier' ? tree.bindingOf(node) : undefined
  if (binding?.node.type !== 'VariableDeclarator' || binding.keys?.length !== 0 || !binding.node.init) return [node]
  // A `var` in a branch has no value on the ways around that branch.
  const block = tree.around(binding.node)[1]!
  const isSet = binding.node.end <= node.start && block.type === 'BlockStatement' && node.end <= block.end
  return isSet && tree.isConstant(binding) ? valuesOf(tree, binding.node.init, depth + 1) : [node]
}

const isObject = (node: Node): boolean => node.type === 'NewExpression' || node.type === 'ObjectExpression'

interface Handing {
  flow: Flow
  /** For `seems-to-end`: what is called to make the values that `next` gets. */
  makers: string[][]
}

function readHanding(tree: FunctionTree, nextIndex: number): Handing {
  const handing = (flow: Flow, makers: string[][] = []): Handing => ({ flow, makers })
  if (hasSideDoor(tree)) return handing('unknown')
  if (tree.root.params.length <= nextIndex) return handing('ends')
  const next = parameterAt(tree, nextIndex)
  if (!next) return handing('unknown')
  const calls = tree
    .usesOf(next)
    .map(({ node, parent }) => (parent.type === 'CallExpression' && parent.callee === node ? parent : undefined))
  // In Koa and Hono, where it comes second, `next` takes no error.
  if (calls.some(call => call && (call.arguments.length === 0 || nextIndex === 1))) return handing('passes')
  if (calls.includes(undefined)) return handing('unknown')
  const unproven = calls.flatMap(call => valuesOf(tree, call!.arguments[0]!)).filter(node => !isObject(node))
  if (unproven.length === 0) return handing('ends')
  const makers = unproven.map(node => (node.type === 'CallExpression' ? namesOf(node.callee) : undefined))
  return makers.every(names => !!names) ? handing('seems-to-end', makers) : handing('unknown')
}

const readers: ((fn: Function) => Handing | { flow?: undefined })[] = []

function handingOf(fn: Function, nextIndex: number): Handing {
  const read = (readers[nextIndex] ??= byTextOnDisk(`flow ${nextIndex}`, each => {
    const tree = treeOf(each)
    return tree ? readHanding(tree, nextIndex) : {}
  }))
  const handing = read(fn)
  return handing.flow
    ? handing
    : { flow: fn.length > 0 && fn.length <= nextIndex ? 'seems-to-end' : 'unknown', makers: [] }
}

/**
 * `valueOf` gives the value that names such as `['Boom', 'notFound']` have inside `fn`. With it, a call of what always
 * makes an error counts as proof.
 */
export function flowOf(fn: Function, nextIndex: number, valueOf?: (names: string[]) => unknown): Flow {
  const { flow, makers } = handingOf(fn, nextIndex)
  if (makers.length === 0) return flow
  if (valueOf && makers.every(names => makesErrors(valueOf(names)))) return 'ends'
  return makers.every(names => MAKES_ERROR.test(names.join('.'))) ? flow : 'unknown'
}

function makesErrors(maker: unknown): boolean {
  if (typeof maker !== 'function') return false
  // The second is `createError` of http-errors.
  if (maker === Error || maker.prototype instanceof Error || Object.hasOwn(maker, 'HttpError')) return true
  const tree = treeOf(maker)
  if (!tree) return false
  const { body } = tree.root
  const endsInReturn = body.type !== 'BlockStatement' || body.body.at(-1)?.type === 'ReturnStatement'
  return endsInReturn && resultsOf(tree.root).every(result => result && valuesOf(tree, result).every(isObject))
}

export function usesParameter(fn: Function, index: number): boolean {
  const tree = treeOf(fn)
  const parameter = tree && parameterAt(tree, index)
  return !parameter || tree.usesOf(parameter).length > 0
}

const is404 = (node: Node | undefined): boolean =>
  node?.type === 'Literal' ? node.value === 404 : /^not_?found$/i.test(keyOf(node) ?? '')

/** The status that a node gives to the response. */
function statusSetBy(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression')
    return /^status(?:Code)?$/.test(keyOf(node.left) ?? '') ? node.right : undefined
  if (node.type !== 'CallExpression') return undefined
  const name = keyOf(bare(node.callee)) ?? ''
  if (name === 'notFound') return bare(node.callee)
  if (/^(?:status|sendStatus|writeHead|throw)$/.test(name)) return node.arguments[0]
  // Hono's `c.text('…', 404)`, and Express's older `res.send(404, …)`.
  return /^(?:text|json|html|body|send)$/.test(name)
    ? node.arguments.slice(0, 2).find(each => each.type === 'Literal' && is404(each))
    : undefined
}

const SENDS = /^(?:send|json|jsonp|end|write|sendFile|render|download|redirect|pipe|text|html|body)$/

/** Whether every way through a function ends in a 404 or an error, so that it serves nothing. */
export function servesNothing(fn: Function, nextIndex: number): boolean {
  const tree = treeOf(fn)
  if (!tree) return false
  const [next, response] = [parameterAt(tree, nextIndex), parameterAt(tree, nextIndex - 1)]
  const isEvent = (node: Node): boolean =>
    is404(statusSetBy(node)) || (node.type === 'CallExpression' && refersTo(tree, node.callee, next))
  const mayAnswer = (call: CallExpression): boolean =>
    (SENDS.test(calledName(call) ?? '') && refersTo(tree, chainStart(call), response)) ||
    call.arguments.some(argument => refersTo(tree, argument, response))
  let answers = false
  const always = happensOnEveryPath(tree.root, {
    isEvent,
    excusesErrors: false,
    visit(node, { happened }) {
      if (!isEvent(node))
        answers ||= !!statusSetBy(node) || (!happened && node.type === 'CallExpression' && mayAnswer(node))
    },
  })
  return always && !answers
}

/** `res` in `res.type('csv').send(…)`. */
function chainStart(node: Node): Node {
  const root = rootOf(node)
  return root.type === 'CallExpression' ? chainStart(root.callee) : root
}

/** Whether a string in it is one of these, as in `next('route')`. */
export function hasString(fn: Function, ...strings: string[]): boolean {
  const text = textOf(fn)
  return (
    strings.some(each => text.includes(each)) && hasNode(fn, /['"`]/, node => strings.includes(stringOf(node) ?? ''))
  )
}
