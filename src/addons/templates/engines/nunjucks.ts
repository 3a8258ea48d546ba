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
}

interface Compiler {
  _emit(code: string): void
  compile(node: SyntaxNode, frame: unknown): void
  compileNot(node: SyntaxNode, frame: unknown): void
  compileOr(node: SyntaxNode, frame: unknown): void
  compileAnd(node: SyntaxNode, frame: unknown): void
}

/** What its published types leave out. */
interface Internals {
  compiler: { Compiler: { prototype: Compiler }; compile(source: string, async: [], extensions: [], name: string, options: object): string }
  nodes: { Not: new (line: number, column: number, target: SyntaxNode) => SyntaxNode }
  runtime: { at: string; handleError(error: unknown): never; memberLookup(owner: unknown, ...keys: unknown[]): unknown }
}

const { compiler, nodes, runtime } = nunjucks as unknown as Internals
const STATEMENTS = new Set(['Output', 'If', 'For', 'Set', 'Switch', 'Include', 'Extends', 'Import', 'FromImport'])

/** Told of each statement of the template that is being compiled; says where it stands. */
let visit: (node: SyntaxNode) => ExpressionSite

const plainLookup = runtime.memberLookup
nunjucks.installJinjaCompat()
const pythonLookup = runtime.memberLookup

Object.assign(runtime, {
  isTrue,
  or: (left: unknown, right: () => unknown) => (isTrue(left) ? left : right()),
  and: (left: unknown, right: () => unknown) => (isTrue(left) ? right() : left),
  // Python's methods, such as items() and get(), must not hide an object's own members.
  memberLookup(owner: unknown, ...keys: unknown[]): unknown {
    const isOwn = keys.length === 1 && owner !== null && owner !== undefined && (keys[0] as string) in Object(owner)
    return isOwn ? plainLookup(owner, keys[0]) : pythonLookup(owner, ...keys)
  },
  // Throwing, where Nunjucks would call back, keeps the first error and the place of its statement.
  handleError(error: unknown): never {
    throw failureAt(JSON.parse(runtime.at), error)
  },
})

const { compile } = compiler.Compiler.prototype

const shortCircuit = (name: string) =>
  function (this: Compiler, node: SyntaxNode, frame: unknown): void {
    this._emit(`runtime.${name}(`)
    this.compile(node.left, frame)
    this._emit(', () => (')
    this.compile(node.right, frame)
    this._emit('))')
  }

Object.assign(compiler.Compiler.prototype, {
  compile(this: Compiler, node: SyntaxNode, frame: unknown): void {
    if (STATEMENTS.has(node.typename) && node.children?.[0]?.typename !== 'TemplateData') {
      this._emit(`runtime.at = ${JSON.stringify(JSON.stringify(visit(node)))};\n`)
    }
    // As in Jinja2, an empty list is false.
    if (node.typename === 'If' || node.typename === 'InlineIf') node.cond = new nodes.Not(0, 0, new nodes.Not(0, 0, node.cond))
    compile.call(this, node, frame)
  },
  compileNot(this: Compiler, node: SyntaxNode, frame: unknown): void {
    this._emit('!runtime.isTrue(')
    this.compile(node.target, frame)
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
