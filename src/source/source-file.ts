// The user's files, each read and parsed once, and what is written at a place in one.
import type { Program } from 'acorn'
import { lineAndColumn, lineStartsOf } from '../base/files/lines.ts'
import { readSource } from '../base/files/text-file.ts'
import type { Site } from '../base/index.ts'
import { parseExpression, parseProgram, type Comment } from './parse.ts'
import { bare, isCall, isFunction, type Call, type FunctionNode, type Node } from './syntax.ts'
import { Tree } from './tree.ts'

/** A node, and the file that it stands in. */
export interface Written<Kind extends Node = Node> {
  node: Kind
  source: SourceFile
}

export class SourceFile {
  readonly file: string
  readonly text: string
  /** Why it could not be read. A source map may name a file that was not shipped. */
  readonly failure: unknown
  /** By offset. A call in a loop is asked for thousands of times. */
  readonly calls = new Map<number, Written<Call> | undefined>()
  #lineStarts: number[] | undefined
  #parsed: { tree?: Tree<Program>; comments?: Comment[] } | undefined

  constructor(file: string) {
    this.file = file
    try {
      this.text = readSource(file)
    } catch (error) {
      this.text = ''
      this.failure = error
    }
  }

  #parse(): { tree?: Tree<Program>; comments?: Comment[] } {
    if (!this.#parsed) {
      const parsed = this.text ? parseProgram(this.text, this.file) : undefined
      this.#parsed = parsed ? { tree: new Tree(parsed.program), comments: parsed.comments } : {}
    }
    return this.#parsed
  }

  /** `undefined` where the file has syntax that the parser does not know. */
  get tree(): Tree<Program> | undefined {
    return this.#parse().tree
  }

  get comments(): Comment[] {
    return this.#parse().comments ?? []
  }

  offsetOf({ line, column }: Site): number {
    return ((this.#lineStarts ??= lineStartsOf(this.text))[line - 1] ?? this.text.length) + column - 1
  }

  siteOf(offset: number): Site {
    const { line, column } = lineAndColumn((this.#lineStarts ??= lineStartsOf(this.text)), offset)
    return { file: this.file, line, column }
  }
}

const files = new Map<string, SourceFile>()

export function sourceFile(file: string): SourceFile {
  let source = files.get(file)
  if (!source) files.set(file, (source = new SourceFile(file)))
  return source
}

/** V8 places a call at its method's name or at its bracket, and a source map may move that to the start of the callee. */
function callAround(nodes: Node[], offset: number): Call | undefined {
  const call = nodes.findLast(node => isCall(node) || node.type.endsWith('Statement') || isFunction(node))
  return isCall(call) && offset < (call.arguments[0]?.start ?? call.end) ? call : undefined
}

/** In a file that does not parse as a whole, the call alone often does. */
function loneCallAt({ text, file }: SourceFile, offset: number): Call | undefined {
  const start = text.endsWith('.delete', offset) ? offset - 'delete'.length : offset
  const isMethod = text[start - 1] === '.'
  const node = isMethod
    ? parseExpression(`_.${text.slice(start)}`, 0, file)
    : parseExpression(text.slice(start), 0, file)
  const at = isMethod ? 2 : 0
  return node && callAround(new Tree(node).nodesAt(at), at)
}

/** The call that a stack frame points at. */
export function callAt(site: Site): Written<Call> | undefined {
  const source = sourceFile(site.file)
  const offset = source.offsetOf(site)
  if (!source.calls.has(offset) && offset < source.text.length) {
    const node = source.tree ? callAround(source.tree.nodesAt(offset), offset) : loneCallAt(source, offset)
    source.calls.set(offset, node && { node, source })
  }
  return source.calls.get(offset)
}

/** The function whose head is at a place, as the inspector gives it. */
export function functionAt(site: Site): Written<FunctionNode> | undefined {
  const source = sourceFile(site.file)
  const offset = source.offsetOf(site)
  const nodes = source.tree?.nodesAt(offset) ?? []
  const head = nodes.findLast(
    node => isFunction(node) || ('key' in node && isFunction(node.value) && offset < node.value.start),
  )
  const node = head && 'key' in head ? head.value : head
  return isFunction(node) && offset < node.body.start ? { node, source } : undefined
}

/** The variable, property or export that a value is given to, where it stands. */
export function holderOf({ node, source }: Written): Node | undefined {
  return source.tree?.around(node).find(outer => bare(outer) !== node && outer.type !== 'AwaitExpression')
}
