// Finds decorators in source text. Compilers move them below their class, and not all map them back.
import type { Site } from '../base/index.ts'
import { print } from './print.ts'
import { sourceFile, type SourceFile } from './source-file.ts'
import { bare, isCall, keyOf, namesOf, walk, type Node } from './syntax.ts'
import { describeCall, nameGivenBy, type WrittenCall } from './written-calls.ts'

/** Its `text` starts with the `@`. */
export type WrittenDecorator = Site & WrittenCall

type Decorator = Node & { expression: Node }

export const decoratorsOn = (node: Node): Decorator[] => (node as { decorators?: Decorator[] }).decorators ?? []

const files = new Map<string, Map<string, WrittenDecorator[]>>()

function describe(decorator: Decorator, source: SourceFile): WrittenDecorator {
  const node = bare(decorator.expression)
  const written = isCall(node) ? describeCall(node) : { name: namesOf(node)?.at(-1) ?? '', text: print(node), args: [] }
  return { ...written, text: `@${written.text}`, ...source.siteOf(decorator.start) }
}

/** By `Class` and `Class.member`. */
function readDecorators(source: SourceFile): Map<string, WrittenDecorator[]> {
  const found = new Map<string, WrittenDecorator[]>()
  const note = (key: string, node: Node): void => {
    if (!found.get(key)?.length)
      found.set(
        key,
        decoratorsOn(node).map(each => describe(each, source)),
      )
  }
  if (!source.tree) return found
  walk(source.tree.root, (node, parent) => {
    if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return
    const name = node.id?.name ?? nameGivenBy(parent) ?? 'default'
    note(name, node)
    for (const member of node.body.body) note(`${name}.${keyOf(member)}`, member)
  })
  return found
}

/** The decorators of a class, or of one of its methods or fields, from the top down; `undefined` if the file lacks the class. */
export function writtenDecorators(
  file: string,
  className: string,
  member: string | undefined,
): WrittenDecorator[] | undefined {
  if (!files.has(file)) files.set(file, readDecorators(sourceFile(file)))
  const found = files.get(file)!
  if (!member || !found.has(className)) return found.get(className)
  return found.get(`${className}.${member}`) ?? []
}
