// Nunjucks, brought closer to Jinja2. The copy is bundled and ours alone, so these changes reach no app's own.
import nunjucks from 'nunjucks'
import { failureAt, type ExpressionSite } from '../template-error.ts'
import { isTrue } from '../values.ts'

/** A node of the syntax tree. Lines and columns count from 0. */
export interface SyntaxNode {
  typename: string
  lineno: number
  colno: number
  value?: unknown
  ignoreMissing?: boolean
  children?: SyntaxNode[]
  template: SyntaxNode
  cond: SyntaxNode
  target: SyntaxNode
  left: SyntaxNode
  right: SyntaxNode
  name: SyntaxNode
  arr: SyntaxNode
  body: SyntaxNode
  else_: SyntaxNode | null
  /** On the `items if test` of a loop: the loop's variables. */
  loopNames?: SyntaxNode
}

/** The variables known while compiling, each with its name in the generated code. */
interface Frame {
  push(): Frame
  set(name: unknown, variable: string): void
}

interface Compiler {
  _emit(code: string): void
  _tmpid(): string
  compile(node: SyntaxNode, frame: Frame): void
  compileCapture(node: SyntaxNode, frame: Frame): void
}

/** What its published types leave out. */
interface Internals {
  compiler: {
    Compiler: { prototype: Compiler }
    compile(source: string, async: [], extensions: [], name: string, options: object): string
  }
  nodes: { Not: new (line: number, column: number, target: SyntaxNode) => SyntaxNode }
  runtime: { at: string; handleError(error: unknown): never; memberLookup(owner: unknown, ...keys: unknown[]): unknown }
}

const { compiler, nodes, runtime } = nunjucks as unknown as Internals
const STATEMENTS = new Set(['Output', 'If', 'For', 'Set', 'Switch', 'Include', 'Extends', 'Import', 'FromImport'])

/** Told of each statement of the template that is being compiled; says where it stands. */
let visit: (node: SyntaxNode) => ExpressionSite

const STRING_METHODS: Record<string, string> = {
  upper: 'toUpperCase',
  lower: 'toLowerCase',
  strip: 'trim',
  startswith: 'startsWith',
  endswith: 'endsWith',
}

const plainLookup = runtime.memberLookup
nunjucks.installJinjaCompat()
const pythonLookup = runtime.memberLookup

Object.assign(runtime, {
  isTrue,
  or: (left: unknown, right: () => unknown) => (isTrue(left) ? left : right()),
  and: (left: unknown, right: () => unknown) => (isTrue(left) ? right() : left),
  // Python's methods, such as items() and get(), must not hide an object's own members.
  memberLookup(owner: unknown, ...keys: unknown[]): unknown {
    if (keys.length > 1 || owner === null || owner === undefined) return pythonLookup(owner, ...keys)
    const key = keys[0] as string
    if (key in Object(owner)) return plainLookup(owner, key)
    if (typeof key === 'number' && (Array.isArray(owner) || typeof owner === 'string')) return owner.at(key)
    const isStringMethod = typeof owner === 'string' && Object.hasOwn(STRING_METHODS, key)
    return isStringMethod ? plainLookup(owner, STRING_METHODS[key]) : pythonLookup(owner, key)
  },
  // Throwing, where Nunjucks would call back, keeps the first error and the place of its statement.
  handleError(error: unknown): never {
    throw failureAt(JSON.parse(runtime.at), error)
  },
})

const { compile, compileCapture } = compiler.Compiler.prototype

/** `for x in items if test`, which Nunjucks reads as one conditional expression. */
function compileLoopFilter(target: Compiler, { body, cond }: SyntaxNode, names: SyntaxNode, outer: Frame): void {
  const frame = outer.push()
  const variables = (names.children ?? [names]).map(name => {
    const variable = target._tmpid()
    frame.set(name.value, variable)
    return variable
  })
  target._emit('Array.from((')
  target.compile(body, outer)
  target._emit(`) ?? []).filter((${names.children ? `[${variables}]` : variables}) => runtime.isTrue(`)
  target.compile(cond, frame)
  target._emit('))')
}

const shortCircuit = (name: string) =>
  function (this: Compiler, node: SyntaxNode, frame: Frame): void {
    this._emit(`runtime.${name}(`)
    this.compile(node.left, frame)
    this._emit(', () => (')
    this.compile(node.right, frame)
    this._emit('))')
  }

Object.assign(compiler.Compiler.prototype, {
  compile(this: Compiler, node: SyntaxNode, frame: Frame): void {
    if (STATEMENTS.has(node.typename) && node.children?.[0]?.typename !== 'TemplateData') {
      this._emit(`runtime.at = ${JSON.stringify(JSON.stringify(visit(node)))};\n`)
    }
    if (node.typename === 'For' && node.arr.typename === 'InlineIf' && !node.arr.else_) node.arr.loopNames = node.name
    if (node.loopNames) return compileLoopFilter(this, node, node.loopNames, frame)
    // As in Jinja2, an empty list is false.
    if (node.typename === 'If' || node.typename === 'InlineIf')
      node.cond = new nodes.Not(0, 0, new nodes.Not(0, 0, node.cond))
    compile.call(this, node, frame)
  },
  compileNot(this: Compiler, node: SyntaxNode, frame: Frame): void {
    this._emit('!runtime.isTrue(')
    this.compile(node.target, frame)
    this._emit(')')
  },
  // What a `set` block captures has been escaped already.
  compileCapture(this: Compiler, node: SyntaxNode, frame: Frame): void {
    this._emit('new runtime.SafeString(')
    compileCapture.call(this, node, frame)
    this._emit(')')
  },
  compileOr: shortCircuit('or'),
  compileAnd: shortCircuit('and'),
})

/** A template of `environment`, whose errors name the statement that `onStatement` has placed. */
export function compileTemplate(
  source: string,
  file: string,
  environment: nunjucks.Environment,
  onStatement: typeof visit,
): nunjucks.Template {
  visit = onStatement
  const code = compiler.compile(source, [], [], file, (environment as unknown as { opts: object }).opts)
  return new nunjucks.Template({ type: 'code', obj: Function(code)() } as never, environment, file, true)
}

export { nunjucks }
