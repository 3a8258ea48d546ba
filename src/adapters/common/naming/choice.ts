// Which side of `flag ? a : b` gave the function that was registered.
import { closedOverAll, definitionSite, unbound } from '../../../process/inspector.ts'
import { parameterNames } from '../../../source/live-function.ts'
import { constantOf, originOf } from '../../../source/origins.ts'
import type { Written } from '../../../source/source-file.ts'
import { bare, contains, isCall, isFunction, namesOf, type Call, type FunctionNode } from '../../../source/syntax.ts'
import { definitionOf } from './declared-name.ts'
import { functionName } from './function-name.ts'

/** `made`: it calls the factory that the function is written in, and nothing speaks against it. */
type Evidence = 'is' | 'made' | 'unknown' | 'is-not'

/** The expressions that a choice may give, or `undefined` for any other expression. */
export function branchesOf({ node: expression, source }: Written): Written[] | undefined {
  const node = bare(expression)
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].map(node => ({ node, source }))
  if (node.type !== 'LogicalExpression') return undefined
  return (node.operator === '&&' ? [node.right] : [node.left, node.right]).map(node => ({ node, source }))
}

/** Whether a function holds another value for a parameter of its factory than a call gave. */
function contradicts(call: Written<Call>, factory: Written<FunctionNode>, fn: Function): boolean {
  const names = parameterNames(factory.node)
  const held = closedOverAll(fn, name => names.includes(name), names.length)
  return call.node.arguments.some((node, index) => {
    const name = names[index] ?? ''
    const binding = factory.source.tree!.declaredIn(factory.node, name)
    const given = bare(node).type === 'Literal' ? constantOf({ ...call, node }) : undefined
    return (
      given && binding && held.has(name) && factory.source.tree!.isConstant(binding) && held.get(name) !== given.value
    )
  })
}

export function evidenceFor(written: Written, fn: Function): Evidence {
  const origin = originOf(written)
  if (!origin) return namesOf(written.node)?.at(-1) === functionName(fn) ? 'made' : 'unknown'
  if (origin.node.type === 'Literal') return 'is-not'
  const definition = definitionOf(fn)
  if (isFunction(origin.node)) {
    if (definition) return definition.node === origin.node ? 'is' : 'is-not'
    return (definitionSite(unbound(fn))?.file ?? origin.source.file) === origin.source.file ? 'unknown' : 'is-not'
  }
  const factory = isCall(origin.node) ? originOf({ ...origin, node: origin.node.callee }) : undefined
  if (!definition || factory?.source !== definition.source || !isFunction(factory.node)) return 'unknown'
  if (!contains(factory.node, definition.node)) return 'unknown'
  return contradicts(origin as Written<Call>, factory as Written<FunctionNode>, fn) ? 'is-not' : 'made'
}

function choose(choice: Written, branches: Written[], fn: Function): Written | undefined {
  const evidence = branches.map(branch => evidenceFor(chosen(branch, fn), fn))
  const only = (wanted: (each: Evidence) => boolean): Written | undefined => {
    const found = branches.filter((_, index) => wanted(evidence[index]!))
    return found.length === 1 ? found[0] : undefined
  }
  const byTest = (): Written | undefined => {
    const node = bare(choice.node)
    const test = node.type === 'ConditionalExpression' ? constantOf({ ...choice, node: node.test }) : undefined
    return test && branches[test.value ? 0 : 1]
  }
  return only(each => each === 'is') ?? only(each => each !== 'is-not') ?? byTest() ?? only(each => each === 'made')
}

/** The branch that gave `fn`. It is the choice itself where that cannot be told, as is any other expression. */
export function chosen(written: Written, fn: Function): Written {
  const branches = branchesOf(written)
  const branch = branches && (branches.length === 1 ? branches[0] : choose(written, branches, fn))
  return branch ? chosen(branch, fn) : written
}
