// A function's expressions as terms over its parameters and the variables around it, with its own constants written out.
import { byText, treeOf, type FunctionTree } from './live-function.ts'
import { bare, contains, isFunction, isVariable, keyOf, walk, type Node } from './syntax.ts'

export type Term =
  | { kind: 'outer'; name: string }
  | { kind: 'parameter'; index: number }
  | { kind: 'literal'; value: unknown }
  | { kind: 'member'; of: Term; key: Term }
  | { kind: 'call'; callee: Term; args: Term[] }
  | { kind: 'object'; entries: [key: string | undefined, value: Term][] }
  | { kind: 'array'; items: Term[] }
  | { kind: 'equal'; left: Term; right: Term }
  | { kind: 'not'; of: Term }
  /** `a ?? b` and `a || b`. */
  | { kind: 'either'; first: Term; second: Term }
  | { kind: 'function' }
  | { kind: 'unknown' }

export interface Use {
  /** A call, or a variable with all the members that are taken of it. */
  term: Term
  /** What must be true for it to be evaluated. */
  conditions: Term[]
}

const UNKNOWN: Term = { kind: 'unknown' }
const literal = (value: unknown): Term => ({ kind: 'literal', value })

class Terms {
  readonly #known = new Map<Node, Term>()

  constructor(private readonly tree: FunctionTree) {}

  of(given: Node): Term {
    const node = bare(given)
    if (!this.#known.has(node)) {
      this.#known.set(node, UNKNOWN)
      this.#known.set(node, this.#build(node))
    }
    return this.#known.get(node)!
  }

  #build(node: Node): Term {
    switch (node.type) {
      case 'Identifier':
        return this.#variable(node)
      case 'Literal':
        return literal(node.value)
      case 'AwaitExpression':
      case 'YieldExpression':
        return node.argument ? this.of(node.argument) : UNKNOWN
      case 'MemberExpression':
        return {
          kind: 'member',
          of: this.of(node.object),
          key: node.computed ? this.of(node.property) : literal(keyOf(node)),
        }
      case 'CallExpression':
        return this.#call(node)
      case 'ArrayExpression':
        return { kind: 'array', items: node.elements.map(each => (each ? this.of(each) : UNKNOWN)) }
      case 'ObjectExpression':
        return {
          kind: 'object',
          entries: node.properties.map(part =>
            part.type === 'Property' ? [keyOf(part), this.of(part.value)] : [undefined, this.of(part.argument)],
          ),
        }
      case 'LogicalExpression':
        return node.operator === '&&'
          ? UNKNOWN
          : { kind: 'either', first: this.of(node.left), second: this.of(node.right) }
      case 'BinaryExpression': {
        const equal: Term = { kind: 'equal', left: this.of(node.left), right: this.of(node.right) }
        return node.operator.startsWith('==')
          ? equal
          : node.operator.startsWith('!=')
            ? { kind: 'not', of: equal }
            : UNKNOWN
      }
      case 'UnaryExpression': {
        const of = this.of(node.argument)
        if (node.operator === '-' && of.kind === 'literal') return literal(-Number(of.value))
        return node.operator === '!' ? { kind: 'not', of } : UNKNOWN
      }
      default:
        return isFunction(node) ? { kind: 'function' } : UNKNOWN
    }
  }

  /** `f.call(this, a)` and a wrapper's `f(...args)` or `f.apply(this, arguments)` are plain calls of `f`. */
  #call(node: Node & { type: 'CallExpression' }): Term {
    const callee = bare(node.callee)
    const way = callee.type === 'MemberExpression' ? /^(?:call|apply)$/.exec(keyOf(callee) ?? '')?.[0] : undefined
    const given = node.arguments.slice(way ? 1 : 0)
    const list = way === 'apply' ? given[0] : given[0]?.type === 'SpreadElement' ? given[0].argument : undefined
    const rest = this.tree.root.params[0]
    const handsOnAll =
      list?.type === 'Identifier' && (list.name === 'arguments' || this.tree.bindingOf(list)?.node === rest)
    return {
      kind: 'call',
      callee: this.of(way && callee.type === 'MemberExpression' ? callee.object : callee),
      args: handsOnAll
        ? [0, 1, 2].map(index => ({ kind: 'parameter', index }))
        : way === 'apply'
          ? []
          : given.map(each => this.of(each)),
    }
  }

  #variable(node: Node & { type: 'Identifier' }): Term {
    const { tree } = this
    const binding = tree.bindingOf(node)
    if (!binding) return node.name === 'undefined' ? literal(undefined) : { kind: 'outer', name: node.name }
    if (!binding.keys || !tree.isConstant(binding)) return UNKNOWN
    const index = binding.kind === 'parameter' ? (tree.root.params as Node[]).indexOf(binding.node) : -1
    const initial = binding.node.type === 'VariableDeclarator' ? binding.node.init : undefined
    const whole: Term = index >= 0 ? { kind: 'parameter', index } : initial ? this.of(initial) : UNKNOWN
    return binding.keys.reduce<Term>((of, key) => ({ kind: 'member', of, key: literal(key) }), whole)
  }

  conditionsOf(node: Node): Term[] {
    return this.tree.around(node).flatMap((outer): Term[] => {
      if (outer.type === 'SwitchCase' || outer.type === 'CatchClause') return [UNKNOWN]
      const branches = outer.type === 'IfStatement' || outer.type === 'ConditionalExpression'
      const test = branches ? outer.test : outer.type === 'LogicalExpression' ? outer.left : undefined
      if (!test || contains(test, node)) return []
      const needsTruth = branches ? contains(outer.consequent, node) : 'operator' in outer && outer.operator === '&&'
      return [needsTruth ? this.of(test) : { kind: 'not', of: this.of(test) }]
    })
  }
}

/** What a function calls and mentions, in the functions inside it too. */
export const usesOf = byText((fn): Use[] => {
  const tree = treeOf(fn)
  if (!tree) return []
  const terms = new Terms(tree)
  const uses: Use[] = []
  walk(tree.root.body, (node, parent) => {
    const isWhole = !(parent?.type === 'MemberExpression' && parent.object === node)
    const isMention = isWhole && (node.type === 'MemberExpression' || isVariable(node, parent))
    if (isMention || node.type === 'CallExpression')
      uses.push({ term: terms.of(node), conditions: terms.conditionsOf(node) })
  })
  return uses
})
