// A function that was made around another, as by `asyncHandler(requireLogin)`: which one, and whether it always runs it.
import { isFar } from '../../../base/sites/call-site.ts'
import { closedOver, definitionSite, leftByFactory } from '../../../process/inspector.ts'
import { callingsOf, leastOf, syntaxOf, textOf, type Calling } from '../../../source/index.ts'
import { byText } from '../../../source/live-function.ts'
import { originOf } from '../../../source/origins.ts'
import type { Written } from '../../../source/source-file.ts'
import { bare, calledName, contains, isFunction, namesOf, walk, type Call } from '../../../source/syntax.ts'
import type { Registration } from '../recording/registration.ts'
import { declaredName, definitionOf } from './declared-name.ts'
import { functionName, saysNothing } from './function-name.ts'
import { packageAt } from './package-name.ts'

/** In nodes. A larger function has work of its own. */
const LARGEST_WRAPPER = 120
const MOST_WRAPPERS = 5

export interface Inner {
  fn: Function
  calling: Calling
}

const isSmall = byText(fn => {
  let size = 0
  const root = syntaxOf(fn)
  if (root) walk(root, () => ++size <= LARGEST_WRAPPER)
  return size <= LARGEST_WRAPPER
})

function functionIn(fn: Function, variable: string): Function | undefined {
  const value = closedOver(fn, variable)
  return typeof value === 'function' && value !== fn ? value : undefined
}

/** The functions that a small one hands its request to. */
export function innersOf(fn: Function): Inner[] {
  return [...(isSmall(fn) ? callingsOf(fn) : [])].flatMap(([variable, calling]) => {
    const inner = functionIn(fn, variable)
    return inner ? { fn: inner, calling } : []
  })
}

/** What a nameless wrapper holds, if it holds just one function. */
export function innerOf(fn: Function): Inner | undefined {
  return saysNothing(functionName(fn)) && callingsOf(fn).size === 1 ? innersOf(fn)[0] : undefined
}

/** The user's function inside a wrapper such as `asyncHandler`, or else `fn`. It may not always run. */
export const unwrapped = (fn: Function): Function => innerOf(fn)?.fn ?? fn

export const maySkipInner = (fn: Function): boolean => [...callingsOf(fn).values()].some(each => each !== 'always')

/** Whether it has taken the name of a function that it does not always run. */
export function isDisguised(fn: Function): boolean {
  if (textOf(fn).includes(`function ${fn.name}`) || !maySkipInner(fn)) return false
  return innersOf(fn).some(inner => inner.calling !== 'always' && inner.fn.name === fn.name)
}

/** The function that the user's line gave, where a package such as express-promise-router put its own in that place. */
export function asGiven(fn: Function, registration: Registration | undefined): Function {
  const home = registration && isFar(registration.site) && callingsOf(fn).size === 0 ? definitionSite(fn) : undefined
  if (!packageAt(home)) return fn
  const held = leftByFactory(fn).filter(
    value => typeof value === 'function' && value.name === fn.name && definitionSite(value)?.file !== home!.file,
  )
  return held.length === 1 ? (held[0] as Function) : fn
}

export interface WrappedArgument {
  argument: Written
  calling: Calling
  /** Its value. Looking is slow. */
  value(): Function | undefined
}

interface Parameter {
  variable: string
  index: number
}

/** The variables that `fn` hands its request to and that are parameters of the factory which `call` calls. */
function findParameters(call: Written<Call>, fn: Function): Parameter[] {
  const definition = definitionOf(fn)
  const tree = definition?.source.tree
  if (!definition || !tree) return []
  let callee = bare(call.node.callee)
  while (callee.type === 'CallExpression' && !namesOf(callee.callee)?.includes('require')) callee = bare(callee.callee)
  const called = originOf({ ...call, node: callee })
  const isOwnFactory = isFunction(called?.node)
    ? called.source === definition.source && contains(called.node, definition.node)
    : declaredName(fn) === calledName(call.node) || (!!packageAt(definitionSite(fn)) && !wrapsAgain(fn))
  return [...(isOwnFactory ? callingsOf(fn).keys() : [])].flatMap(variable => {
    const binding = tree
      .around(definition.node)
      .reduce<ReturnType<typeof tree.declaredIn>>(
        (found, scope) => found ?? tree.declaredIn(scope, variable),
        undefined,
      )
    if (binding?.kind !== 'parameter' || binding.keys?.length !== 0 || !isFunction(binding.scope)) return []
    const index = binding.scope.params.findIndex(parameter => parameter === binding.node)
    return tree.isConstant(binding) ? { variable, index } : []
  })
}

/** A package may put one of its wrappers around another, and the outer then says nothing of the user's function. */
function wrapsAgain(fn: Function): boolean {
  return innersOf(fn).some(inner => definitionSite(inner.fn)?.file === definitionSite(fn)?.file)
}

const parameters = new Map<string, Parameter[]>()

function byParameter(call: Written<Call>, fn: Function): WrappedArgument[] {
  const { source, node } = call
  const key = `${source.file}\0${source.text.slice(node.callee.start, node.callee.end)}\0${textOf(fn)}`
  if (!parameters.has(key)) parameters.set(key, findParameters(call, fn))
  return parameters.get(key)!.flatMap(({ variable, index }) => {
    const argument = node.arguments[index]
    if (!argument || node.arguments.slice(0, index + 1).some(({ type }) => type === 'SpreadElement')) return []
    return {
      argument: { node: argument, source },
      calling: callingsOf(fn).get(variable)!,
      value: () => functionIn(fn, variable),
    }
  })
}

/** Through wrappers within wrappers, to a function that has an argument's name. */
function byName(call: Written<Call>, fn: Function, outer: Calling = 'always', depth = 0): WrappedArgument[] {
  return (depth < MOST_WRAPPERS ? innersOf(fn) : []).flatMap(inner => {
    const calling = leastOf(outer, inner.calling)
    const node = isDisguised(inner.fn)
      ? undefined
      : call.node.arguments.find(each => namesOf(each)?.at(-1) === functionName(inner.fn))
    return node
      ? { argument: { ...call, node }, calling, value: () => inner.fn }
      : byName(call, inner.fn, calling, depth + 1)
  })
}

export const mayBeFunction = ({ node }: Written): boolean =>
  !/^(?:Literal|TemplateLiteral|ObjectExpression|UnaryExpression|BinaryExpression)$/.test(bare(node).type)

/** The arguments of `call` that `fn`, its result, is seen to hand requests to. */
export function wrappedArguments(call: Written<Call>, fn: Function): WrappedArgument[] {
  if (!call.node.arguments.some(node => mayBeFunction({ ...call, node })) || callingsOf(fn).size === 0) return []
  const found = byParameter(call, fn)
  return found.length > 0 ? found : byName(call, fn)
}
