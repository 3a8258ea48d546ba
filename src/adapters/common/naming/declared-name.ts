import { textOf } from '../../../source/function-text.ts'
import { definitionSite } from '../../../process/inspector.ts'
import { textAt } from '../../../source/source-text.ts'

const LOOK_BACK = 2000
const LINE_LOOK_BACK = 200
const FUNCTION_START = /\s*(?:async\s*)?(?:function\s*\*?\s*[\w$]*\s*)?$/
/** `const auth = `, `exports.list = `, `const auth = createMiddleware<Env>(`. */
const ASSIGNED = /(?:(?:const|let|var)\s+([\w$]+)(?::[^=]+)?|\.([\w$]+))\s*=\s*(?:[\w$.]+(?:<[^()]*>)?\(\s*)?$/
/** What a factory gives back: `return `, `=> `, `return createMiddleware(`. */
const RETURNED = /(?:\breturn|=>)\s*(?:[\w$.]+(?:<[^()]*>)?\(\s*)?$/
/** At the top level, or under a name in Fastify's `decorate`. */
const DECLARATION =
  /^(?:export\s+(?:default\s+)?)?(?:(?:const|let|var|(?:async\s+)?function)\s+| *(?:module\.)?exports\.)([\w$]+)|\.decorate\(\s*['"](\w+)/gm

const unnamedSources = new Set<string>()

function nameBefore(before: string): string | undefined {
  const close = before.slice(-LINE_LOOK_BACK).replace(FUNCTION_START, '')
  const assigned = ASSIGNED.exec(close)
  if (assigned) return [assigned[1], assigned[2]].find(name => name && name !== 'exports')
  if (!RETURNED.test(close)) return undefined
  const declaration = [...before.matchAll(DECLARATION)].at(-1)
  // Another statement at the margin means that the declaration has ended.
  if (!declaration || /\n[\w$]/.test(before.slice(declaration.index))) return undefined
  return declaration[1] ?? declaration[2]
}

/** The name of the variable or the factory that a nameless function is written in. */
export function declaredName(fn: Function): string | undefined {
  // A loop may make thousands of one function, but two may also have the same text: only "no name" is remembered.
  const source = textOf(fn)
  if (unnamedSources.has(source)) return undefined
  const site = definitionSite(fn)
  const { text, index } = site ? textAt(site) : { text: '', index: 0 }
  const name = nameBefore(text.slice(Math.max(0, index - LOOK_BACK), index))
  if (name === undefined) unnamedSources.add(source)
  return name
}
