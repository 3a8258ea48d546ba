// What the text of a running function says. Comments, layout and the names of its own variables never count.
import type { CallExpression, Identifier } from 'acorn'
import { parseExpression } from './parse.ts'
import { calledName, isFunction, isVariable, keyOf, namesOf, walk } from './syntax.ts'
import type { FunctionNode, Node } from './syntax.ts'
import { cachedReading } from './tree-cache.ts'
import { Tree } from './tree.ts'

export type FunctionTree = Tree<FunctionNode>

export const textOf = (fn: Function): string => Function.prototype.toString.call(fn)

/** Remembers an answer by a function's text: one factory may make thousands of functions. */
export function byText<Answer>(answer: (fn: Function) => Answer): (fn: Function) => Answer {
  const known = new Map<string, Answer>()
  return fn => {
    const text = textOf(fn)
    if (!known.has(text)) known.set(text, answer(fn))
    return known.get(text)!
  }
}

/** The same, and between runs too, for an answer that is plain data. */
export function byTextOnDisk<Answer extends object>(
  kind: string,
  answer: (fn: Function) => Answer,
): (fn: Function) => Answer {
  return byText(fn => cachedReading(kind, textOf(fn), () => answer(fn))!)
}

const STARTS_AS_EXPRESSION = /^(?:async\s*)?(?:function\b|class\b|\(|[\w$]+\s*=>)/

function methodIn(text: string): Node | undefined {
  const holder = parseExpression(`class {${text}\n}`)
  const member = holder?.type === 'ClassExpression' ? holder.body.body[0] : undefined
  return member?.type === 'MethodDefinition' ? member.value : undefined
}

function parseFunction(text: string): { root: Node } | undefined {
  const asExpression = (): Node | undefined => {
    const node = parseExpression(text)
    return isFunction(node) || node?.type === 'ClassExpression' ? node : undefined
  }
  const root = STARTS_AS_EXPRESSION.test(text) ? (asExpression() ?? methodIn(text)) : (methodIn(text) ?? asExpression())
  return root && { root }
}

/** The syntax of a function or a class; `undefined` for a bound or built-in one, which shows no text. */
export const syntaxOf = byText((fn): Node | undefined => {
  const text = textOf(fn)
  return text.endsWith('{ [native code] }')
    ? undefined
    : cachedReading('function', text, () => parseFunction(text))?.root
})

export const treeOf = byText((fn): FunctionTree | undefined => {
  const node = syntaxOf(fn)
  return isFunction(node) ? new Tree(node) : undefined
})

function collect<Item>(fn: Function, pick: (node: Node, parent: Node | undefined) => Item | undefined): Item[] {
  const items: Item[] = []
  const root = syntaxOf(fn)
  if (!root) return items
  walk(root, (node, parent) => {
    const item = pick(node, parent)
    if (item !== undefined) items.push(item)
  })
  return items
}

/** Whether any node of a function is `wanted`. It is not even parsed if its text lacks `hint`. */
export function hasNode(
  fn: Function,
  hint: RegExp,
  wanted: (node: Node, parent: Node | undefined) => boolean,
): boolean {
  return hint.test(textOf(fn)) && collect(fn, (node, parent) => wanted(node, parent) || undefined).length > 0
}

/** Its strings, the pieces of text in its templates, and its regular expressions. */
export const literalsOf = byText((fn): (string | RegExp)[] =>
  collect(fn, node => {
    if (node.type === 'TemplateElement') return node.value.cooked || undefined
    return node.type === 'Literal' && (typeof node.value === 'string' || node.value instanceof RegExp)
      ? node.value
      : undefined
  }),
)

/** The variables and properties that it mentions. */
export const namesIn = byText(
  fn => new Set(collect(fn, node => (node.type === 'Identifier' ? node.name : keyOf(node)))),
)

export const propertiesIn = byText(fn => new Set(collect(fn, keyOf)))

/** The variables that it takes from the scopes around it. */
export const freeVariablesOf = byText(fn => {
  const tree = treeOf(fn)
  const isFree = (node: Node, parent: Node | undefined): node is Identifier =>
    isVariable(node, parent) && !tree?.bindingOf(node)
  return new Set(collect(fn, (node, parent) => (isFree(node, parent) ? node.name : undefined)))
})

/** As `namesIn(fn).has(name)`, without a parse where the name is not in the text. */
export const mentions = (fn: Function, name: string): boolean => textOf(fn).includes(name) && namesIn(fn).has(name)

export interface CallInFunction {
  /** `['app', 'fetch']`; only the last name where an expression comes before it. */
  callee: string[]
  /** `['c', 'req', 'raw']`; `undefined` for an argument that is not just names. */
  args: (string[] | undefined)[]
}

/** Its calls of a function or method of this name. */
export function callsTo(fn: Function, name: string): CallInFunction[] {
  if (!textOf(fn).includes(name)) return []
  const isWanted = (node: Node): node is CallExpression => node.type === 'CallExpression' && calledName(node) === name
  return collect(fn, node =>
    isWanted(node) ? { callee: namesOf(node.callee) ?? [name], args: node.arguments.map(namesOf) } : undefined,
  )
}

/** The name of each parameter; `undefined` for one that is destructured or takes the rest. */
export function parameterNames({ params }: FunctionNode): (string | undefined)[] {
  return params.map(parameter => {
    const node = parameter.type === 'AssignmentPattern' ? parameter.left : parameter
    return node.type === 'Identifier' ? node.name : undefined
  })
}

export function parametersOf(fn: Function): (string | undefined)[] {
  const root = treeOf(fn)?.root
  return root ? parameterNames(root) : []
}

/** The name after the word `class` or `function`, whatever it has been renamed to since. */
export function ownNameOf(fn: Function): string | undefined {
  const node = syntaxOf(fn)
  return node && 'id' in node && node.id?.type === 'Identifier' ? node.id.name : undefined
}
