// The calls that register routes, and the handlers that are written in or beside them.
import { originOf } from '../../source/origins.ts'
import type { SourceFile, Written } from '../../source/source-file.ts'
import { bare, isCall, isFunction, keyOf, stringOf, walk, type Call, type Node } from '../../source/syntax.ts'

const MOST_METHODS_OF_A_PATH = 16

const isText = (node: Node | undefined): boolean => node?.type === 'TemplateLiteral' || stringOf(node) !== undefined

/** In `route('/books').get(list).post(add)`, the call that gave `get` and `post` their path. */
export function pathCallBefore({ node, source }: Written<Call>): Written<Call> | undefined {
  let call: Node = node
  for (let links = 0; isCall(call) && !isText(call.arguments[0]); links++) {
    const callee = bare(call.callee)
    if (callee.type !== 'MemberExpression' || links >= MOST_METHODS_OF_A_PATH) return undefined
    call = bare(callee.object)
  }
  return call !== node && isCall(call) && call.arguments.length === 1 ? { node: call, source } : undefined
}

/** Where the handler of this name (empty for none) is written, if a call's arguments leave no doubt. */
export function handlerGiven({ node, source }: Written<Call>, name: string): Written | undefined {
  const given = node.arguments.map(bare)
  const reference = given.find(each => each.type === 'Identifier' && each.name === name)
  const options = given.flatMap(each => (each.type === 'ObjectExpression' ? each.properties : []))
  const option = options.find(each => keyOf(each) === name)
  const inline =
    name === ''
      ? given.findLast(each => !isText(each) && each.type !== 'ObjectExpression')
      : (given.find(each => isFunction(each) && each.id?.name === name) ??
        (option?.type === 'Property' ? option.value : undefined))
  const found = reference ? originOf({ node: reference, source }) : inline && { node: inline, source }
  return isFunction(found?.node) ? found : undefined
}

/** The calls that begin with two texts, by the first; `undefined` where several begin with the same. */
export function callsByName(source: SourceFile): Map<string, { call: Written<Call>; second: string } | undefined> {
  const found: ReturnType<typeof callsByName> = new Map()
  if (!source.tree) return found
  walk(source.tree.root, node => {
    if (!isCall(node)) return
    const [name, second] = [stringOf(node.arguments[0]), stringOf(node.arguments[1])]
    if (name !== undefined && second !== undefined)
      found.set(name, found.has(name) ? undefined : { call: { node, source }, second })
  })
  return found
}
