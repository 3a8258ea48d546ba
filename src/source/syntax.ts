// Small questions about a syntax tree. They see through what only TypeScript has.
import type {
  AnyNode,
  AnonymousFunctionDeclaration,
  ArrowFunctionExpression,
  CallExpression,
  ChainExpression,
  FunctionDeclaration,
  FunctionExpression,
  Identifier,
  NewExpression,
} from 'acorn'

export type Node = AnyNode
export type FunctionNode =
  | FunctionDeclaration
  | AnonymousFunctionDeclaration
  | FunctionExpression
  | ArrowFunctionExpression
export type Call = CallExpression | NewExpression

const SEEN_THROUGH = new Set([
  'ChainExpression',
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSInstantiationExpression',
  'TSTypeAssertion',
])

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string'

export const isFunction = (node: Node | null | undefined): node is FunctionNode =>
  node?.type === 'ArrowFunctionExpression' ||
  node?.type === 'FunctionExpression' ||
  node?.type === 'FunctionDeclaration'

export const isCall = (node: Node | undefined): node is Call =>
  node?.type === 'CallExpression' || node?.type === 'NewExpression'

export const contains = (outer: Node, inner: Node): boolean => outer.start <= inner.start && inner.end <= outer.end

export function childrenOf(node: Node): Node[] {
  const children: Node[] = []
  for (const key in node) {
    const value: unknown = node[key as keyof Node]
    if (typeof value !== 'object') continue
    if (isNode(value)) children.push(value)
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item)
  }
  return children
}

/** Visits parents before their children, and skips the children where `visit` gives `false`. */
export function walk(root: Node, visit: (node: Node, parent: Node | undefined) => unknown): void {
  // No recursion: a chain of a thousand calls is a tree as deep.
  const [nodes, parents]: [Node[], (Node | undefined)[]] = [[root], [undefined]]
  for (let node; (node = nodes.pop());) {
    if (visit(node, parents.pop()) === false) continue
    const children = childrenOf(node)
    for (let index = children.length - 1; index >= 0; index--) {
      nodes.push(children[index]!)
      parents.push(node)
    }
  }
}

/** An expression without its type assertions, and `f` for the `(0, f)` that compilers write. */
export function bare(node: Node): Node {
  if (node.type === 'SequenceExpression' && node.expressions.length === 2 && node.expressions[0]!.type === 'Literal')
    return bare(node.expressions[1]!)
  return SEEN_THROUGH.has(node.type) ? bare((node as ChainExpression).expression) : node
}

/** The text of a string, or of a template without substitutions. */
export function stringOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined
  return node?.type === 'TemplateLiteral' && node.quasis.length === 1
    ? (node.quasis[0]!.value.cooked ?? undefined)
    : undefined
}

/** The name in `a.name`, `a['name']`, `{ name: … }` or a class's member. */
export function keyOf(node: Node | undefined): string | undefined {
  const key = node && ('property' in node ? node.property : 'key' in node ? node.key : undefined)
  if (!key) return undefined
  if (key.type === 'PrivateIdentifier') return `#${key.name}`
  return key.type === 'Identifier' && !('computed' in node && node.computed) ? key.name : stringOf(key)
}

/** `['this', 'auth', 'check']` for `this.auth.check`; nothing for any other kind of expression. */
export function namesOf(expression: Node): string[] | undefined {
  const node = bare(expression)
  if (node.type === 'Identifier') return [node.name]
  if (node.type === 'ThisExpression') return ['this']
  const key = node.type === 'MemberExpression' ? keyOf(node) : undefined
  const holder = key !== undefined && node.type === 'MemberExpression' ? namesOf(node.object) : undefined
  holder?.push(key!)
  return holder
}

/** `a` for `a.b[c].d`. */
export function rootOf(expression: Node): Node {
  const node = bare(expression)
  return node.type === 'MemberExpression' ? rootOf(node.object) : node
}

/** The last name of what is called: `json` for `res.status(404).json(…)`. */
export function calledName(call: Call): string | undefined {
  const callee = bare(call.callee)
  return callee.type === 'Identifier' ? callee.name : keyOf(callee)
}

/** Whether an identifier is a variable, and not the name of a property or a label. */
export function isVariable(node: Node, parent: Node | undefined): node is Identifier {
  if (node.type !== 'Identifier' || !parent) return node.type === 'Identifier'
  if ('label' in parent || parent.type === 'MetaProperty') return false
  if (!('computed' in parent) || parent.computed) return true
  return parent.type === 'MemberExpression' ? parent.object === node : parent.value === node
}

/** The expressions that a function may return, not counting those of functions inside it. `null` is a bare `return`. */
export function resultsOf(fn: FunctionNode): (Node | null)[] {
  if (fn.body.type !== 'BlockStatement') return [fn.body]
  const results: (Node | null)[] = []
  walk(fn.body, node => {
    if (node.type === 'ReturnStatement') results.push(node.argument ?? null)
    return !isFunction(node)
  })
  return results
}

/** What a function's body does, if that is one expression, returned or not, and awaited or not. */
export function onlyExpressionOf(body: Node): Node | null | undefined {
  const [first, second] = body.type === 'BlockStatement' ? body.body : [body]
  const node =
    first?.type === 'ReturnStatement'
      ? first.argument
      : first?.type === 'ExpressionStatement'
        ? first.expression
        : first
  return second ? undefined : node?.type === 'AwaitExpression' ? node.argument : node
}
