import { settings } from '../settings.ts'
import { cached } from './compile-cache.ts'
import { checksumOf, type Consulted } from './consulted.ts'
import type * as Compiler from './compiler.entry.ts'
import { requireEntry } from '../../base/entries.ts'
import { isCompiled } from './compiled-files.ts'
import { isWatchedByTools } from '../../process/node-flags.ts'
import { packageOf } from '../resolve/packages.ts'
import { reportFile } from '../hooks/loaded-files.ts'
import { readSource } from '../../base/files/text-file.ts'
import { compileOptionsOf } from './options.ts'

export type Format = 'module' | 'commonjs'

export interface Compiled {
  code: string
  /** The source map of each pass, last pass first. */
  maps: string[]
  consulted: Consulted[]
  commonJs?: CommonJsShape
}

export interface CommonJsShape {
  /** What an `import` of it can name, and the modules whose exports it passes on. */
  names: string[]
  reexports: string[]
  /** The specifiers of its static imports. */
  imports: string[]
  hasModuleSyntax: boolean
  /** It can only run as an ES module. */
  needsModule: boolean
}

export const loadCompiler = (): typeof Compiler => requireEntry('compiler')

/** Loads and exercises all that compiling needs, for a process that has time now and will be in a hurry later. */
export function warmCompiler(format: Format): void {
  requireEntry('tsconfig-reader')
  loadCompiler().compileSource("import a from 'a'\nexport const b: string = a", 'warm.ts', format, {})
}

const compiled = new Map<string, Compiled>()

const isCurrent = ({ consulted }: Compiled): boolean =>
  consulted.every(([path, checksum]) => checksumOf(path) === checksum)

export function compile(file: string, format: Format): Compiled {
  const slot = `${format}:${file}`
  let result = compiled.get(slot)
  if (result) return result
  reportFile(file)
  const source = readSource(file)
  const options = compileOptionsOf(file)
  const input = `${JSON.stringify(options)}\n${source}`
  result = cached(slot, input, () => loadCompiler().compileSource(source, file, format, options), isCurrent)
  for (const [each] of result.consulted) if (/\.[cm]?tsx?$/.test(each)) reportFile(each)
  compiled.set(slot, result)
  return result
}

/** The code to run, with its maps made known. */
export function runnableCode(file: string, format: Format): string {
  const { code, maps } = compile(file, format)
  reportFile(file, maps)
  if (!isWatchedByTools()) return code
  // Of two passes the last keeps every line in place, so the first map is the one that tools need.
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(maps.at(-1)!).toString('base64')}`
}

/** How a file runs when it is imported. `undefined` for a JavaScript file whose syntax decides. */
export function formatOf(file: string): Format | undefined {
  if (settings.requiredAsCommonJs.includes(file)) return 'commonjs'
  if (/\.m[jt]s$/.test(file)) return 'module'
  if (/\.c[jt]s$/.test(file)) return 'commonjs'
  const project = packageOf(file)
  const type = project?.manifest.type
  if (type === 'module') return type
  if (!isCompiled(file)) return type === 'commonjs' ? type : undefined
  const { needsModule, hasModuleSyntax } = shapeOf(file)
  const goesBySyntax = !type && (settings.compiler === 'node' || settings.formatBySyntax.includes(project?.root ?? ''))
  return needsModule || (goesBySyntax && hasModuleSyntax) ? 'module' : 'commonjs'
}

export const shapeOf = (file: string): CommonJsShape => compile(file, 'commonjs').commonJs!
