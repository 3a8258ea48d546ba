// The statements of a file that read `app.get('/path', …)`. Their list is far smaller than the file's tree, and is cached too.
import { delegateIn } from './forwarding.ts'
import { readProgram } from './parse.ts'
import { dottedName } from './print.ts'
import type { SourceFile } from './source-file.ts'
import { isFunction, keyOf, namesOf, stringOf, walk, type Node } from './syntax.ts'
import { cachedReading } from './tree-cache.ts'

export interface PathCall {
  verb: string
  /** `undefined` where it is not written out. */
  path?: string | undefined
  argumentCount: number
  /** Where the verb is. */
  offset: number
  /** What the last argument calls its function, if it is that function or a plain name. Empty for a nameless one. */
  lastName?: string | undefined
  /** Whether it is the very next statement after the call before it in the list. */
  follows: boolean
}

function pathCallIn(statement: Node | undefined): Omit<PathCall, 'follows'> | undefined {
  const node = statement?.type === 'ExpressionStatement' ? statement.expression : undefined
  if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined
  const { callee, arguments: given } = node
  const [verb, path, last] = [keyOf(callee), stringOf(given[0]), given.at(-1)]
  if (callee.computed || !namesOf(callee.object) || verb === undefined || given.length < 2) return undefined
  const names = namesOf(last!)
  const lastName = isFunction(last)
    ? (last.id?.name ?? delegateIn(last) ?? '')
    : names && dottedName(names).replace(/^this\./, '')
  return { verb, path, argumentCount: given.length, offset: callee.property.start, lastName }
}

function readPathCalls({ text, file }: SourceFile): { calls: PathCall[] } {
  const calls: PathCall[] = []
  const tree = readProgram(text, file)
  if (!tree) return { calls }
  walk(tree.root, node => {
    let follows = false
    for (const statement of node.type === 'Program' || node.type === 'BlockStatement' ? node.body : []) {
      const call = pathCallIn(statement)
      if (call) calls.push({ ...call, follows })
      follows = !!call
    }
    return !pathCallIn(node)
  })
  return { calls }
}

export const pathCallsOf = (source: SourceFile): PathCall[] =>
  cachedReading('path calls', source.text, () => readPathCalls(source))!.calls
