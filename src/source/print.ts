// Writes an expression on one line, the same however it was laid out, commented, quoted or typed, and without secrets.
import { crc32 } from 'node:zlib'
import { MASK } from '../base/errors/secrets.ts'
import { maskWith, secrecyOfCallee, secrecyOfKey, type Secrecy } from './secret-literals.ts'
import { bare, calledName, isFunction, keyOf, namesOf, stringOf, type Node } from './syntax.ts'

const LONGEST = 200
const NEEDS_BRACKETS = /^(?:Binary|Logical|Conditional|Await|Unary|ArrowFunction|Function)Expression$/
/** How TypeScript's CommonJS output spells an import: `auth_1.requireRole`, `cors_1.default`. */
const COMPILED_IMPORT = /^(\w+)_\d+$/

export const quote = (text: string): string =>
  `'${JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, found => (found === '\\"' ? '"' : found === "'" ? "\\'" : found))}'`

const isName = (key: string): boolean => /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key)
const strongest = (a: Secrecy, b: Secrecy): Secrecy => (a === 'certain' || b === 'none' ? a : b)

/** A reference as its author wrote it, also in a build. */
export function dottedName([first = '', ...rest]: string[]): string {
  const module = rest.length > 0 ? COMPILED_IMPORT.exec(first)?.[1] : undefined
  if (!module) return [first, ...rest].join('.')
  return (rest[0] === 'default' ? [module, ...rest.slice(1)] : rest).join('.')
}

function operand(node: Node, secrecy: Secrecy): string {
  return NEEDS_BRACKETS.test(bare(node).type) ? `(${text(node, secrecy)})` : text(node, secrecy)
}

const list = (nodes: (Node | null)[], secrecy: Secrecy): string =>
  nodes.map(node => (node ? text(node, secrecy) : '')).join(', ')

function member(node: Node, outer: Secrecy): string {
  if (node.type !== 'Property') return text(node, outer)
  const key = keyOf(node)
  // In `basicAuth({ users: { ann: 'x' } })` the values are passwords, and in `apiKey({ scope: 'x' })` they are not.
  const inherited = outer === 'certain' && !/^(?:realm|roles?|scopes?|header)$/.test(key ?? '') ? outer : 'none'
  const value = text(node.value, strongest(inherited, secrecyOfKey(key ?? '')))
  if (key === undefined) return `${node.computed ? `[${text(node.key, 'none')}]` : text(node.key, 'none')}: ${value}`
  return key === value ? key : `${isName(key) ? key : quote(maskWith(key, 'none'))}: ${value}`
}

function text(expression: Node, secrecy: Secrecy): string {
  const node = bare(expression)
  const [string, names] = [stringOf(node), namesOf(node)]
  if (string !== undefined) return quote(maskWith(string, secrecy))
  if (names?.every(isName)) return dottedName(names)
  if (isFunction(node)) {
    // `@Type(() => Book)` says something; a body of statements would say too much.
    const isThunk = node.params.length === 0 && node.body.type !== 'BlockStatement'
    return isThunk ? `() => ${text(node.body, secrecy)}` : '(…) => …'
  }
  switch (node.type) {
    case 'Literal':
      if (node.regex) return `/${node.regex.pattern}/${node.regex.flags}`
      return typeof node.value === 'number' && secrecy === 'certain' ? MASK : String(node.value)
    case 'TemplateLiteral': {
      const pieces = node.quasis.map(({ value }, index) => {
        const next = node.expressions[index]
        return quote(maskWith(value.cooked ?? '', secrecy)).slice(1, -1) + (next ? `\${${text(next, secrecy)}}` : '')
      })
      return `\`${pieces.join('')}\``
    }
    case 'MemberExpression': {
      const key = keyOf(node)
      return operand(node.object, secrecy) + (key && isName(key) ? `.${key}` : `[${text(node.property, 'none')}]`)
    }
    case 'CallExpression':
    case 'NewExpression': {
      const name = dottedName(namesOf(node.callee) ?? [calledName(node) ?? '']).replace(/^.*\./, '')
      const inner = name === 'require' ? 'none' : strongest(secrecy, secrecyOfCallee(name))
      const call = `${operand(node.callee, 'none')}(${list(node.arguments, inner)})`
      return node.type === 'NewExpression' ? `new ${call}` : call
    }
    case 'ArrayExpression':
      return `[${list(node.elements, secrecy)}]`
    case 'ObjectExpression':
      return node.properties.length > 0 ? `{ ${node.properties.map(each => member(each, secrecy)).join(', ')} }` : '{}'
    case 'SpreadElement':
      return `...${text(node.argument, secrecy)}`
    case 'AwaitExpression':
      return `await ${operand(node.argument, secrecy)}`
    case 'UnaryExpression':
      return `${node.operator}${node.operator.length > 1 ? ' ' : ''}${operand(node.argument, secrecy)}`
    case 'BinaryExpression':
    case 'LogicalExpression': {
      // `process.env.JWT_SECRET || 'fallback'`
      const right = strongest(secrecy, secrecyOfKey(namesOf(node.left)?.at(-1) ?? ''))
      const left = bare(node.left)
      const isRun = left.type === node.type && left.operator === node.operator
      return `${(isRun ? text : operand)(left, secrecy)} ${node.operator} ${operand(node.right, right)}`
    }
    case 'ConditionalExpression':
      return `${text(node.test, 'none')} ? ${text(node.consequent, secrecy)} : ${text(node.alternate, secrecy)}`
    default:
      return '…'
  }
}

/** A long one is cut, and ends in a checksum, so that a change in the rest still shows. */
export function print(node: Node, secrecy: Secrecy = 'none'): string {
  const whole = text(node, secrecy)
  return whole.length <= LONGEST ? whole : `${whole.slice(0, LONGEST - 20)}… #${crc32(whole).toString(36)})`
}
