// The decisions behind `import`, the same whether Node calls for them in this thread or in another.
import { fileURLToPath, pathToFileURL } from 'node:url'
import { isForeignFile } from '../../base/index.ts'
import { formatOf, runnableCode, shapeOf } from '../compile/compile.ts'
import { isCompiled } from '../compile/compiled-files.ts'
import { isInstalled } from '../../base/files/files.ts'
import { reportFile } from './loaded-files.ts'
import { preferSource } from '../resolve/builds.ts'
import { resolveFirst, resolveLast, tryRequireResolve } from '../resolve/resolve.ts'
import { readSource } from '../../base/files/text-file.ts'
import { WATCHERS_EXPRESSION, isWatched } from './module-observers.ts'

export interface ResolveContext {
  parentURL?: string | undefined
}
export interface LoadContext {
  format?: string | null | undefined
  importAttributes?: Record<string, string | undefined>
}
export interface Resolved {
  url: string
  shortCircuit?: boolean
}
export interface Loaded {
  format: string
  source: string
  shortCircuit: true
}

const NOT_FOUND = new Set([
  'ERR_MODULE_NOT_FOUND',
  'ERR_UNSUPPORTED_DIR_IMPORT',
  'ERR_PACKAGE_IMPORT_NOT_DEFINED',
  'ERR_PACKAGE_PATH_NOT_EXPORTED',
])
const resolved = (file: string): Resolved => ({ url: pathToFileURL(file).href, shortCircuit: true })

function parentOf({ parentURL }: ResolveContext): string | undefined {
  return parentURL?.startsWith('file:') && isForeignFile(parentURL) ? fileURLToPath(parentURL) : undefined
}

export function beforeNodeResolves(specifier: string, context: ResolveContext): Resolved | undefined {
  const parent = parentOf(context)
  const file = parent && resolveFirst(specifier, parent, 'import')
  return file ? resolved(preferSource(file, parent)) : undefined
}

export function afterNodeResolved(found: Resolved, context: ResolveContext): Resolved {
  const parent = /^file:[^?#]*$/.test(found.url) && !isInstalled(found.url) && parentOf(context)
  if (!parent || !isForeignFile(found.url)) return found
  const file = fileURLToPath(found.url)
  const source = preferSource(file, parent)
  return source === file ? found : resolved(source)
}

export function afterNodeFailed(error: unknown, specifier: string, context: ResolveContext): Resolved {
  const parent = parentOf(context)
  if (!parent || !NOT_FOUND.has((error as NodeJS.ErrnoException).code ?? '')) throw error
  const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier
  const file = resolveLast(path, parent) ?? tryRequireResolve(path, parent)
  if (file) return resolved(file)
  throw Object.assign(error as Error, { specifier, importer: parent })
}

/** The module to run in place of what Node would read, if any. */
export function loadInstead(url: string, context: LoadContext): Loaded | undefined {
  if (!url.startsWith('file:') || !isForeignFile(url)) return undefined
  const source = replacementSource(fileURLToPath(url), context)
  return source === undefined ? undefined : { format: 'module', source, shortCircuit: true }
}

function replacementSource(file: string, { format, importAttributes }: LoadContext): string | undefined {
  reportFile(file)
  if (isCompiled(file)) {
    return formatOf(file) === 'module' ? asEntry(runnableCode(file, 'module'), file) : facadeOfCommonJs(file)
  }
  if (file.endsWith('.json') && importAttributes?.type !== 'json' && !isInstalled(file)) return facadeOfJson(file)
  if (format !== 'module') return undefined
  if (isWatched(file)) {
    const self = JSON.stringify(pathToFileURL(file).href)
    return `${readSource(file)}\n;import * as __self from ${self}; ${WATCHERS_EXPRESSION}?.ran(${JSON.stringify(file)}, __self)`
  }
  if (isInstalled(file)) return undefined
  const source = readSource(file)
  return source.includes('import.meta.main') ? asEntry(source, file) : undefined
}

/** Node sets `import.meta.main` only for the file that it was started with, which is ours. */
export function asEntry(code: string, file: string): string {
  if (!code.includes('import.meta.main')) return code
  return `import.meta.main = process.argv[1] === ${JSON.stringify(file)};${code.replace(/^#!/, '//')}`
}

function facade(file: string, defaultExport: string, names: string[], reexports: string[] = []): string {
  const named = names.filter(name => name !== 'default' && name !== '__esModule').map(name => JSON.stringify(name))
  return [
    `import { createRequire } from 'node:module'`,
    `const m = createRequire(import.meta.url)(${JSON.stringify(file)})`,
    `export default ${defaultExport}`,
    ...named.map((name, index) => `const e${index} = m[${name}]; export { e${index} as ${name} }`),
    ...reexports.map(specifier => `export * from ${JSON.stringify(specifier)}`),
  ].join('\n')
}

/** Going through `require` keeps one instance of the module, whoever asks for it. */
function facadeOfCommonJs(file: string): string {
  const { names, reexports } = shapeOf(file)
  return facade(file, "m?.__esModule && 'default' in m ? m.default : m", names, reexports)
}

/** TypeScript lets JSON be imported without an attribute, and by its keys. */
function facadeOfJson(file: string): string {
  const value: unknown = JSON.parse(readSource(file))
  return facade(
    file,
    'm',
    typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [],
  )
}
