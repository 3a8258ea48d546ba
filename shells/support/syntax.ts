// Turns what was typed into something that V8's REPL mode can run.
import { parse } from 'es-module-lexer'
import { transform } from 'sucrase'

/** The name under which the evaluator keeps its `import`. */
export const IMPORTER = "globalThis[Symbol.for('pyramidion.shell.import')]"

/** The input is fine so far, but not finished. */
export class Incomplete extends SyntaxError {}

export function toJavaScript(input: string): string {
  // At a prompt, braces around everything are meant as an object rather than a block.
  if (/^\s*\{[^]*\}\s*$/.test(input)) {
    try {
      return rewriteImports(stripTypes(`(${input})`))
    } catch {
      // A block after all.
    }
  }
  return rewriteImports(withoutExports(stripTypes(input)))
}

function stripTypes(input: string): string {
  try {
    return transform(input, { transforms: ['typescript'], disableESTransforms: true, keepUnusedImports: true }).code
  } catch (error) {
    const { message, pos = 0 } = error as Error & { pos?: number }
    const problem = message.replace(/ \(\d+:\d+\)$/, '')
    const isOpen =
      /Unterminated (template|comment)/.test(problem) ||
      (!problem.startsWith('Unterminated') && pos >= input.trimEnd().length)
    throw isOpen ? new Incomplete(problem) : new SyntaxError(problem)
  }
}

/** Declarations that are pasted from a module become variables of the shell. */
function withoutExports(code: string): string {
  if (!code.includes('export')) return code
  const keywords = parse(code)[1].map(found => found.exportStart)
  return code.replace(/export(?=\s+(?:const|let|var|class|function|async)\b)/g, (word, at: number) =>
    keywords.includes(at) ? ' '.repeat(word.length) : word,
  )
}

function rewriteImports(code: string): string {
  if (!code.includes('import')) return code
  for (const found of parse(code)[0].toReversed()) {
    if (found.type === 'dynamic')
      code = code.slice(0, found.importStart) + IMPORTER + code.slice(found.importStart + 'import'.length)
    if (found.type !== 'static') continue
    const clause = /^import\s*([^]*?)\s*from\s*['"]$/.exec(code.slice(found.importStart, found.start))?.[1] ?? ''
    code = code.slice(0, found.importStart) + declarations(clause, found.specifier) + code.slice(found.importEnd)
  }
  return code
}

function declarations(clause: string, specifier: string): string {
  const namespace = /\*\s*as\s+([\w$]+)/.exec(clause)?.[1]
  const defaultName = /^[\w$]+/.exec(clause)?.[0]
  const named =
    /\{([^]*)\}/
      .exec(clause)?.[1]
      ?.split(',')
      .filter(name => name.trim())
      .map(name => name.trim().split(/\s+as\s+/)) ?? []
  const pairs = [...(defaultName ? [['default', defaultName]] : []), ...named]
  const load = `await ${IMPORTER}(${JSON.stringify(specifier)}, undefined, ${JSON.stringify(pairs.map(([name]) => name))})`
  const pattern = `{ ${pairs.map(pair => pair.join(': ')).join(', ')} }`
  return namespace ? `var ${namespace} = ${load}, ${pattern} = ${namespace}` : `var ${pattern} = ${load}`
}
