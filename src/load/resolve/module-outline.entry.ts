// An entry of its own, since most runs parse nothing.
import { sourceFile } from '../../source/source-file.ts'
import { calledName, isCall, stringOf, walk } from '../../source/syntax.ts'

export interface Outline {
  imports: string[]
  /** The last names of all that it calls; `undefined` if it could not be parsed. */
  called: Set<string | undefined> | undefined
}

/** For a file with syntax that the parser does not know. */
const LOOKS_IMPORTED = /\b(?:from|import|require)\s*\(?\s*['"]([^'"\n]+)['"]/g

const outlines = new Map<string, Outline>()

export function outlineOf(file: string): Outline {
  if (outlines.has(file)) return outlines.get(file)!
  const { tree, text } = sourceFile(file)
  const specifiers: (string | undefined)[] = []
  const called = new Set<string | undefined>()
  if (tree) {
    walk(tree.root, node => {
      if ('source' in node) specifiers.push(stringOf(node.source))
      if ((node.type as string) === 'TSExternalModuleReference' && 'expression' in node)
        specifiers.push(stringOf(node.expression as typeof node))
      if (!isCall(node)) return
      called.add(calledName(node))
      if (/^(?:require|register|getBuiltinModule)$/.test(calledName(node) ?? ''))
        specifiers.push(stringOf(node.arguments[0]))
    })
  } else specifiers.push(...Array.from(text.matchAll(LOOKS_IMPORTED), match => match[1]))
  outlines.set(file, { imports: specifiers.filter(each => each !== undefined), called: tree && called })
  return outlines.get(file)!
}
