// Follows a name to the expression that gave it its value, through variables, members, imports and exports.
// It gives up wherever a name may have had more than one value.
import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, resolve } from 'node:path'
import type { Identifier } from 'acorn'
import { isUsersFile } from '../base/index.ts'
import { sourceFile, type SourceFile, type Written } from './source-file.ts'
import { bare, keyOf, namesOf, stringOf, type Node } from './syntax.ts'
import type { Binding } from './tree.ts'

const MOST_STEPS = 40
const ENDINGS = ['', '.ts', '.js', '.tsx', '.jsx', '/index.ts', '/index.js']
/** What compilers put around `require()`. */
const INTEROP = /^_*(?:importDefault|importStar|interopRequire(?:Default|Wildcard)|toESM)\d*$/

function fileFor(specifier: string, importer: string): string | undefined {
  try {
    // An alias is known to the hooks that loaded the app.
    if (!specifier.startsWith('.')) return createRequire(importer).resolve(specifier)
    const path = resolve(dirname(importer), specifier)
    const candidates = [...ENDINGS.map(ending => path + ending), path.replace(/js(x?)$/, 'ts$1')]
    if (!/\.[cm]?tsx?$/.test(importer)) candidates.unshift(`${path}.js`)
    return candidates.find(file => statSync(file, { throwIfNoEntry: false })?.isFile())
  } catch {
    return undefined
  }
}

const imported = new Map<string, SourceFile | undefined>()

/** Only the user's own modules are followed. */
function moduleFor(specifier: unknown, { file }: SourceFile): SourceFile | undefined {
  const key = `${dirname(file)}\0${specifier}`
  if (!imported.has(key)) {
    const found = typeof specifier === 'string' ? fileFor(specifier, file) : undefined
    imported.set(key, isUsersFile(found) && /\.[cm]?[jt]sx?$/.test(found) ? sourceFile(found) : undefined)
  }
  return imported.get(key)
}

const startsWith = (keys: string[], start: string[]): boolean => start.every((key, index) => keys[index] === key)
const exportName = (node: Node): string | undefined => (node.type === 'Identifier' ? node.name : stringOf(node))

/** Each method gives the origin of the member that `keys` lead to. */
class Search {
  #steps = 0

  value(expression: Node | null | undefined, source: SourceFile, keys: string[]): Written | undefined {
    if (!expression || ++this.#steps > MOST_STEPS) return undefined
    const node = bare(expression)
    if (node.type === 'AwaitExpression') return this.value(node.argument, source, keys)
    if (node.type === 'AssignmentExpression' && node.operator === '=') return this.value(node.right, source, keys)
    if (node.type === 'Identifier') return this.#variable(node, source, keys)
    if (node.type === 'MemberExpression') {
      const key = keyOf(node)
      return key === undefined ? undefined : this.value(node.object, source, [key, ...keys])
    }
    if (node.type === 'ImportExpression') return this.#exported(moduleFor(stringOf(node.source), source), keys)
    if (node.type === 'CallExpression') {
      const [callee, [first]] = [namesOf(node.callee)?.join('.') ?? '', node.arguments]
      if (callee === 'require') return this.#exported(moduleFor(stringOf(first), source), keys)
      if (INTEROP.test(callee) || callee === 'Object.freeze') return this.value(first, source, keys)
    }
    if (keys.length === 0) return { node, source }
    const members = node.type === 'ObjectExpression' ? node.properties : []
    const member = members.findLast(each => each.type === 'SpreadElement' || keyOf(each) === keys[0])
    if (member?.type === 'SpreadElement') return this.value(member.argument, source, keys)
    return member?.kind === 'init' ? this.value(member.value, source, keys.slice(1)) : undefined
  }

  #variable(variable: Identifier, source: SourceFile, keys: string[]): Written | undefined {
    const binding = source.tree?.bindingOf(variable)
    if (binding) return this.#bound(binding, source, keys)
    if (variable.name === 'exports') return this.#exported(source, keys)
    return variable.name === 'module' && keys[0] === 'exports' ? this.#exported(source, keys.slice(1)) : undefined
  }

  #bound(binding: Binding, source: SourceFile, keys: string[]): Written | undefined {
    const { kind, node } = binding
    if (!binding.keys || binding.isDeclaredTwice || kind === 'parameter' || kind === 'caught') return undefined
    const whole = [...binding.keys, ...keys]
    if (node.type === 'ImportDeclaration') return this.#exported(moduleFor(node.source.value, source), whole)
    const first = node.type === 'VariableDeclarator' ? node.init : node
    const writes = kind === 'variable' || keys.length > 0 ? source.tree!.writesTo(binding.name, binding) : []
    const later = writes.filter(write => !write.keys || startsWith(keys, write.keys))
    if (later.length === 0) return this.value(first, source, whole)
    const [{ assignment, keys: written }] = later as [(typeof later)[number]]
    const isOnlyValue =
      later.length === 1 && written && !(first && this.value(first, source, [...binding.keys, ...written]))
    return isOnlyValue ? this.value(assignment?.right, source, keys.slice(written.length)) : undefined
  }

  #exported(source: SourceFile | undefined, keys: string[]): Written | undefined {
    if (!source?.tree || ++this.#steps > MOST_STEPS) return undefined
    const { tree } = source
    const [name = 'default', ...rest] = keys
    const local = (variable: string | undefined): Written | undefined => {
      const binding = variable === undefined ? undefined : tree.declaredIn(tree.root, variable)
      return binding && this.#bound(binding, source, rest)
    }
    const exports = tree.root.body.filter(statement => statement.type.startsWith('Export'))
    if (exports.length === 0) return this.#assignedExport(source, keys)
    const everythingOf: (SourceFile | undefined)[] = []
    for (const statement of exports) {
      if (statement.type === 'ExportDefaultDeclaration' && name === 'default')
        return this.value(statement.declaration, source, rest)
      if (statement.type === 'ExportAllDeclaration') {
        const other = moduleFor(statement.source.value, source)
        if (!statement.exported) everythingOf.push(other)
        else if (exportName(statement.exported) === name) return this.#exported(other, rest)
      }
      if (statement.type !== 'ExportNamedDeclaration') continue
      const declared = tree.declaredIn(tree.root, name)?.node
      if (statement.declaration && declared && declared.start >= statement.start && declared.end <= statement.end)
        return local(name)
      const specifier = statement.specifiers.find(each => exportName(each.exported) === name)
      if (!specifier) continue
      const inner = exportName(specifier.local)!
      return statement.source
        ? this.#exported(moduleFor(statement.source.value, source), [inner, ...rest])
        : local(inner)
    }
    return everythingOf.reduce<Written | undefined>((found, other) => found ?? this.#exported(other, keys), undefined)
  }

  /** CommonJS. TypeScript's output first sets each export to `void 0`. */
  #assignedExport(source: SourceFile, keys: string[]): Written | undefined {
    const isPlaceholder = (node: Node): boolean =>
      node.type === 'AssignmentExpression' ? isPlaceholder(node.right) : node.type === 'UnaryExpression'
    const writes = [
      ...source.tree!.writesTo('exports', undefined).filter(write => write.keys?.length),
      ...source.tree!.writesTo('module', undefined).map(write => ({ ...write, keys: write.keys?.slice(1) })),
    ].filter(
      write => write.keys && startsWith(keys, write.keys) && write.assignment && !isPlaceholder(write.assignment),
    )
    const nearest = writes.filter(write => writes.every(other => other.keys!.length <= write.keys!.length))
    const [write] = nearest
    const found =
      nearest.length === 1 ? this.value(write!.assignment!.right, source, keys.slice(write!.keys!.length)) : undefined
    return found ?? (keys[0] === 'default' ? this.#assignedExport(source, keys.slice(1)) : undefined)
  }
}

/** The expression or function that a reference stands for; any other expression stands for itself. */
export function originOf({ node, source }: Written): Written | undefined {
  return new Search().value(node, source, [])
}

/** The value of an expression that is made of literals, constants and `process.env`. */
export function constantOf(written: Written, depth = 0): { value: unknown } | undefined {
  const names = namesOf(written.node)
  if (names?.length === 3 && names[0] === 'process' && names[1] === 'env') return { value: process.env[names[2]!] }
  if (names?.join() === 'undefined') return { value: undefined }
  const reference = bare(written.node)
  const binding = reference.type === 'Identifier' ? written.source.tree?.bindingOf(reference) : undefined
  const declarator = binding?.keys?.length === 0 && written.source.tree!.isConstant(binding) ? binding.node : undefined
  if (depth > MOST_STEPS) return undefined
  if (declarator?.type === 'VariableDeclarator' && declarator.init)
    return constantOf({ ...written, node: declarator.init }, depth + 1)
  const { node, source } = originOf(written) ?? written
  const of = (part: Node): { value: unknown } | undefined => constantOf({ node: part, source }, depth + 1)
  if (node.type === 'Literal' || stringOf(node) !== undefined)
    return { value: node.type === 'Literal' ? node.value : stringOf(node) }
  if (node.type === 'UnaryExpression' && node.operator === '!') {
    const operand = of(node.argument)
    return operand && { value: !operand.value }
  }
  if (node.type !== 'BinaryExpression' && node.type !== 'LogicalExpression') return undefined
  const left = of(node.left)
  if (!left) return undefined
  if (node.operator === '&&') return left.value ? of(node.right) : left
  if (node.operator === '||') return left.value ? left : of(node.right)
  if (node.operator === '??') return left.value === undefined || left.value === null ? of(node.right) : left
  const right = of(node.right)
  const isStrict = node.operator.length === 3 || typeof left.value === typeof right?.value
  if (!right || !/^[!=]==?$/.test(node.operator) || !isStrict) return undefined
  return { value: (left.value === right.value) === node.operator.startsWith('=') }
}
