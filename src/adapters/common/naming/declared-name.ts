import { definitionSite, unbound } from '../../../process/inspector.ts'
import { textOf } from '../../../source/index.ts'
import { functionAt, holderOf, type Written } from '../../../source/source-file.ts'
import {
  bare,
  calledName,
  isCall,
  keyOf,
  namesOf,
  stringOf,
  type FunctionNode,
  type Node,
} from '../../../source/syntax.ts'
import { nameGivenBy } from '../../../source/written-calls.ts'

const unnamedSources = new Set<string>()

/** Where a running function is written. */
export function definitionOf(fn: Function): Written<FunctionNode> | undefined {
  const site = definitionSite(unbound(fn))
  return site && functionAt(site)
}

/** What a statement at the top of a file declares or exports, if `node` is in it. */
function declaredBy(around: Node[]): string | undefined {
  const [top, next] = around
    .toReversed()
    .filter(({ type }) => !/^(?:Program|Export|VariableDeclaration$|ExpressionStatement)/.test(type))
  if (top?.type === 'FunctionDeclaration') return top.id?.name
  if (top?.type === 'VariableDeclarator') return nameGivenBy(top)
  const isExport = (node: Node | undefined): boolean =>
    node?.type === 'AssignmentExpression' && !!namesOf(node.left)?.slice(0, -1).includes('exports')
  return nameGivenBy([top, next].find(isExport))
}

function nameAround(definition: Written): string | undefined {
  let holder = holderOf(definition)
  // `const auth = createMiddleware(async (c, next) => …)`
  if (isCall(holder) && namesOf(holder.callee) && holder.arguments[0] && bare(holder.arguments[0]) === definition.node)
    holder = holderOf({ ...definition, node: holder })
  if (holder?.type !== 'ReturnStatement' && holder?.type !== 'ArrowFunctionExpression') return nameGivenBy(holder)
  const around = definition.source.tree!.around(definition.node)
  const decoration = around.find(node => isCall(node) && calledName(node) === 'decorate')
  if (isCall(decoration)) return stringOf(decoration.arguments[0])
  // In `auth = { optional: () => … }` the factory is `optional`.
  return keyOf(around.find(node => node.type === 'Property')) ?? declaredBy(around)
}

/** The name of the variable or the factory that a nameless function is written in. */
export function declaredName(fn: Function): string | undefined {
  // A loop may make thousands of one function, but two may also have the same text: only "no name" is remembered.
  const source = textOf(fn)
  if (unnamedSources.has(source)) return undefined
  const site = definitionSite(fn)
  const definition = site && functionAt(site)
  const name = definition && nameAround(definition)
  if (name === undefined) unnamedSources.add(source)
  return name
}
