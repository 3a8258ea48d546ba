import { realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { types } from 'node:util'
import { compileFunction } from 'node:vm'
import { isForeignFile } from '../base/index.ts'
import { shared } from '../base/keys.ts'
import { testRunner } from '../base/test-runner.ts'
import { importInJest } from './jest.ts'
import { requireFile } from '../process/commonjs-loader.ts'
import { formatOf, warmCompiler, type Format } from './compile/compile.ts'
import { settleFormat } from './compile/settle-format.ts'
import { isFile, isInstalled } from '../base/files/files.ts'
import { isCompiled } from './compile/compiled-files.ts'
import { handOnLoader, namesTypeScript } from './hooks/threads-and-forks.ts'
import { packageOf } from './resolve/packages.ts'
import { settings } from './settings.ts'
import { importUrl } from '../base/entries.ts'
import { interruptibly } from './interrupt.ts'
import { hasPreloads } from '../process/node-flags.ts'
import { hooksAreCheap, hooksAreRegistered, registerImportHooks } from './hooks/register-hooks.ts'
import { reportFile } from './hooks/loaded-files.ts'
import { installRequireHooks } from './hooks/require-hooks.ts'
import { installSourceMaps } from './compile/source-maps.ts'
import { readSource } from '../base/files/text-file.ts'

export type Exports = Record<string, unknown>

const state = shared('load.installed', () => ({ done: false, hasImported: false }))

function installBasics(): void {
  if (state.done) return
  state.done = true
  installRequireHooks()
  installSourceMaps()
}

/** From now on `import` and `require` take TypeScript, anywhere in the process. */
export function installLoader(): void {
  installBasics()
  registerImportHooks()
}

/** Does all that loading needs and that does not depend on the app. */
export function warmLoader(): void {
  installBasics()
  registerImportHooks({ warm: true })
  warmCompiler('commonjs')
}

/**
 * Runs a TypeScript or JavaScript file through Node's own loaders, so it is the instance that any other import gets.
 * With `asMain` it sees itself as the script that Node was started with.
 */
export async function importFile(path: string, { asMain = false } = {}): Promise<Exports> {
  const file = realpathSync.native(path)
  const url = pathToFileURL(file).href
  if (testRunner() === 'Jest') return asExports((await importInJest(file)).exported)
  if (!isForeignFile(url)) return importUrl(url)
  installBasics()
  reportFile(file)
  settleFormat(file)
  if (usesTypeScript(file)) handOnLoader()
  const format = file.endsWith('.json') ? 'commonjs' : (formatOf(file) ?? formatBySyntax(file))
  if (format === 'commonjs') return asExports(interruptibly(() => requireFile(file, asMain)))
  if (!mayDoWithoutHooks() || !(await (await import('./node20/without-hooks.ts')).prepareWithoutHooks(file)))
    registerImportHooks()
  return importUrl(url)
}

/** Others are spared the modules that handing on the loader has to load. */
function usesTypeScript(entry: string): boolean {
  if (isInstalled(entry)) return false
  if (isCompiled(entry) || settings.compiler) return true
  return isFile(join(packageOf(entry)?.root ?? dirname(entry), 'tsconfig.json')) || namesTypeScript(readSource(entry))
}

/** Only for the first module, when no other import is under way, and never past hooks that the user asked for. */
function mayDoWithoutHooks(): boolean {
  if (hooksAreCheap || hooksAreRegistered() || state.hasImported) return false
  state.hasImported = true
  return (process.features as { require_module?: boolean }).require_module === true && !hasPreloads()
}

function formatBySyntax(file: string): Format {
  const source = readSource(file).replace(/^#!/, '//')
  try {
    compileFunction(source)
    return 'commonjs'
  } catch (error) {
    return /^\s*(?:import|export)\b/m.test(source) || /\bawait\b|import\.meta/.test(String(error))
      ? 'module'
      : 'commonjs'
  }
}

/** `module.exports` as `import` would show it. The members of an exported app or function are no exports. */
function asExports(value: unknown): Exports {
  if (types.isModuleNamespaceObject(value) || (value as Exports | null)?.__esModule) return value as Exports
  const isBag = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
  const exports: Exports = isBag
    ? Object.defineProperties({}, Object.getOwnPropertyDescriptors(value))
    : Object.create(holder(value))
  return Object.hasOwn(exports, 'default')
    ? exports
    : Object.defineProperty(exports, 'default', { value, enumerable: true })
}

/** They can still be asked for by name, as `module.exports.options` is. */
function holder(value: unknown): object | null {
  if (typeof value !== 'function' && (typeof value !== 'object' || value === null)) return null
  const own = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(
    ([, member]) => member.enumerable && 'value' in member,
  )
  return Object.assign(
    Object.create(null) as object,
    Object.fromEntries(own.map(([name, member]) => [name, member.value])),
  )
}
