// A syntax tree, with what each name in it refers to.
import type { AssignmentExpression, Identifier } from 'acorn'
import { firstIndex } from '../base/files/lines.ts'
import { childrenOf, isFunction, isVariable, keyOf, namesOf, rootOf, walk, type Node } from './syntax.ts'

export interface Binding {
  name: string
  kind: 'const' | 'variable' | 'parameter' | 'caught' | 'function' | 'import'
  /** The function, block or program that it belongs to. */
  scope: Node
  /** Its declarator, function, class or import; for a parameter, that parameter. */
  node: Node
  /** The way into the value that it was destructured or imported from; `undefined` if no keys lead there. */
  keys: string[] | undefined
  /** `var` allows that. */
  isDeclaredTwice?: boolean
}

type Bindings = Map<string, Binding>
type Declared = Omit<Binding, 'name' | 'keys'>

/** Where no `var` of the function around can be. */
const HOLDS_NO_STATEMENTS = /Expression|Function|Class|^VariableDeclaration$|^TS/

function declare(into: Bindings, pattern: Node | null, declared: Declared, keys: string[] | undefined): void {
  if (pattern?.type === 'Identifier') {
    const earlier = into.get(pattern.name)
    if (!earlier) into.set(pattern.name, { ...declared, name: pattern.name, keys })
    else if (earlier.node !== declared.node) earlier.isDeclaredTwice = true
  } else if (pattern?.type === 'ObjectPattern') {
    for (const part of pattern.properties) {
      const key = keyOf(part)
      declare(into, part.type === 'Property' ? part.value : part, declared, keys && key ? [...keys, key] : undefined)
    }
  } else if (pattern?.type === 'ArrayPattern')
    for (const item of pattern.elements) declare(into, item, declared, undefined)
  else if (pattern?.type === 'RestElement') declare(into, pattern.argument, declared, undefined)
  else if (pattern?.type === 'AssignmentPattern') declare(into, pattern.left, declared, keys)
}

function declareStatement(into: Bindings, statement: Node | null | undefined, scope: Node): void {
  if (statement?.type === 'ExportNamedDeclaration' || statement?.type === 'ExportDefaultDeclaration')
    declareStatement(into, statement.declaration, scope)
  else if (statement?.type === 'FunctionDeclaration' || statement?.type === 'ClassDeclaration')
    declare(into, statement.id, { kind: 'function', scope, node: statement }, [])
  else if (statement?.type === 'VariableDeclaration' && statement.kind !== 'var') {
    const kind = statement.kind === 'let' ? 'variable' : 'const'
    for (const node of statement.declarations) declare(into, node.id, { kind, scope, node }, [])
  } else if (statement?.type === 'ImportDeclaration') {
    for (const part of statement.specifiers) {
      const imported = part.type === 'ImportSpecifier' ? part.imported : undefined
      const name = imported ? String(imported.type === 'Identifier' ? imported.name : imported.value) : 'default'
      const keys = part.type === 'ImportNamespaceSpecifier' ? [] : [name]
      declare(into, part.local, { kind: 'import', scope, node: statement }, keys)
    }
  }
}

function declareHoisted(into: Bindings, body: Node, scope: Node): void {
  walk(body, statement => {
    if (statement.type === 'VariableDeclaration' && statement.kind === 'var')
      for (const node of statement.declarations) declare(into, node.id, { kind: 'variable', scope, node }, [])
    return !HOLDS_NO_STATEMENTS.test(statement.type)
  })
}

function bindingsOf(scope: Node): Bindings | undefined {
  const into: Bindings = new Map()
  if (isFunction(scope)) {
    for (const node of scope.params) declare(into, node, { kind: 'parameter', scope, node }, [])
    if (scope.body.type === 'BlockStatement') declareHoisted(into, scope.body, scope)
    if (scope.type === 'FunctionExpression' && scope.id && !into.has(scope.id.name))
      declare(into, scope.id, { kind: 'function', scope, node: scope }, [])
  } else if (scope.type === 'Program' || scope.type === 'BlockStatement' || scope.type === 'StaticBlock') {
    for (const statement of scope.body) declareStatement(into, statement, scope)
    if (scope.type === 'Program') declareHoisted(into, scope, scope)
  } else if (scope.type === 'SwitchStatement')
    for (const statement of scope.cases.flatMap(each => each.consequent)) declareStatement(into, statement, scope)
  else if (scope.type === 'ForStatement') declareStatement(into, scope.init, scope)
  else if (scope.type === 'ForOfStatement' || scope.type === 'ForInStatement') declareStatement(into, scope.left, scope)
  else if (scope.type === 'CatchClause') declare(into, scope.param ?? null, { kind: 'caught', scope, node: scope }, [])
  else return undefined
  return into
}

/** The TypeScript plug-in leaves some decorators outside the range of what they decorate. */
export function startOf(node: Node): number {
  const declaration = 'declaration' in node ? node.declaration : node
  return Math.min(node.start, (declaration as { decorators?: Node[] } | null)?.decorators?.[0]?.start ?? Infinity)
}

function childAt(node: Node, offset: number): Node | undefined {
  const isList = 'body' in node && Array.isArray(node.body)
  const children = isList ? (node.body as Node[]) : childrenOf(node)
  const holds = (child: Node | undefined): boolean => !!child && startOf(child) <= offset && offset < child.end
  if (!isList) return children.find(holds)
  const child = children[firstIndex(children.length, index => children[index]!.end > offset)]
  return holds(child) ? child : undefined
}

interface Write {
  /** The variable at the root of what is written to. */
  variable: Identifier
  /** `undefined` where a computed key leads there. */
  keys: string[] | undefined
  /** For a plain `=`. */
  assignment: AssignmentExpression | undefined
}

export class Tree<Root extends Node = Node> {
  readonly root: Root
  readonly #bindings = new Map<Node, Bindings | undefined>()
  #writes: Map<string, Write[]> | undefined

  constructor(root: Root) {
    this.root = root
  }

  /** The nodes that hold a position, from the root inwards. */
  nodesAt(offset: number): Node[] {
    const nodes: Node[] = []
    for (let node: Node | undefined = this.root; node; node = childAt(node, offset)) nodes.push(node)
    return nodes
  }

  /** The nodes around one, from its parent outwards. */
  around(node: Node): Node[] {
    const nodes = this.nodesAt(node.start)
    const index = nodes.indexOf(node)
    return nodes.slice(0, index < 0 ? undefined : index).reverse()
  }

  declaredIn(scope: Node, name: string): Binding | undefined {
    if (!this.#bindings.has(scope)) this.#bindings.set(scope, bindingsOf(scope))
    return this.#bindings.get(scope)?.get(name)
  }

  /** `undefined` for a name from outside the tree. */
  bindingOf(variable: Identifier): Binding | undefined {
    for (const scope of this.around(variable)) {
      const binding = this.declaredIn(scope, variable.name)
      if (binding) return binding
    }
    return undefined
  }

  /** Each mention of a variable but its declaration, with the node that holds it. */
  usesOf(binding: Binding): { node: Identifier; parent: Node }[] {
    const uses: { node: Identifier; parent: Node }[] = []
    const declaration = binding.node.type === 'VariableDeclarator' ? binding.node.id : binding.node
    walk(binding.scope, (node, parent) => {
      if (node === declaration && binding.kind !== 'caught' && binding.kind !== 'function') return false
      if (isVariable(node, parent) && node.name === binding.name && this.bindingOf(node) === binding)
        uses.push({ node, parent: parent! })
      return true
    })
    return uses
  }

  /** The writes to a variable or to members beneath it. Without a binding, it is the one from outside the tree. */
  writesTo(name: string, binding: Binding | undefined): Write[] {
    return (
      (this.#writes ??= this.#findWrites()).get(name)?.filter(write => this.bindingOf(write.variable) === binding) ?? []
    )
  }

  /** Whether a variable keeps the value that it started with. */
  isConstant(binding: Binding): boolean {
    if (binding.kind === 'const' || binding.kind === 'import') return true
    return !binding.isDeclaredTwice && this.writesTo(binding.name, binding).every(({ keys }) => keys?.length !== 0)
  }

  #findWrites(): Map<string, Write[]> {
    const writes = new Map<string, Write[]>()
    const note = (target: Node, assignment?: AssignmentExpression): void => {
      const variable = rootOf(target)
      if (variable.type === 'Identifier') {
        if (!writes.has(variable.name)) writes.set(variable.name, [])
        writes.get(variable.name)!.push({ variable, keys: namesOf(target)?.slice(1), assignment })
      } else if (variable.type === 'Property') note(variable.value)
      else if (variable.type === 'AssignmentPattern') note(variable.left)
      else if (/Pattern$|^RestElement$/.test(variable.type)) for (const part of childrenOf(variable)) note(part)
    }
    walk(this.root, node => {
      if (node.type === 'AssignmentExpression') note(node.left, node.operator === '=' ? node : undefined)
      else if (node.type === 'UpdateExpression') note(node.argument)
      else if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') note(node.left)
    })
    return writes
  }
}
