import { isForeignFile } from '../../base/index.ts'
import { commonJs } from '../../process/commonjs-loader.ts'
import { runnableCode } from '../compile/compile.ts'
import { isCompiled } from '../compile/compiled-files.ts'
import { isInstalled } from '../../base/files/files.ts'
import { requireEntry } from '../../base/entries.ts'
import type * as RequiredModule from '../node20/required-module.entry.ts'
import { hooksAreCheap, registerImportHooks } from './register-hooks.ts'
import { reportFile, reports } from './loaded-files.ts'
import { resolveFirst, resolveLast } from '../resolve/resolve.ts'
import { mayLeadToWatched, watchers } from './module-observers.ts'

/** A call, not the `import('x').Type` of a comment. */
const DYNAMIC_IMPORT = /(?:await|return|=>|[=(,;?:]|^)\s*import\(/m

export function installRequireHooks(): void {
  compileOnRequire()
  extendResolution()

  const ours = commonJs._extensions['.js']!
  const { load, _compile } = commonJs.prototype
  commonJs.prototype.load = function (file) {
    if (isForeignFile(file)) reportFile(file)
    // An app may register a compiler for `.js`, which would then be given the chunks of ours that load later.
    const theirs = commonJs._extensions['.js']!
    if (!isForeignFile(file)) commonJs._extensions['.js'] = ours
    try {
      load.call(this, file)
    } finally {
      if (!isForeignFile(file)) commonJs._extensions['.js'] = theirs
    }
  }
  commonJs.prototype._compile = function (code, file, ...rest) {
    // A package may import the user's TypeScript by itself, as route and entity loaders do.
    const mayImportSource = isForeignFile(file) && (reports.maps.size > 0 || !isInstalled(file))
    // A pattern, since the same text in a string would keep this chunk out of the bytecode cache.
    if (mayImportSource && /import\(/.test(code) && DYNAMIC_IMPORT.test(code)) registerImportHooks()
    if (this.filename && isForeignFile(file) && isEsModule(code, file, rest[0])) beforeRequiringModule(file)
    const result = _compile.call(this, code, file, ...rest)
    // Here and not after `load`, which has by then noted the exports that an `import` gets.
    watchers.ran(file, this.exports)
    return result
  }
}

/** Where no `type` says, Node goes by the syntax. */
function isEsModule(code: string, file: string, format: string | undefined): boolean {
  return format ? format === 'module' : !isInstalled(file) && /^(?:import|export)[\s{*]/m.test(code)
}

/** What an ES module imports does not pass through `require`. */
function beforeRequiringModule(file: string): void {
  if (isInstalled(file) && !mayLeadToWatched(file)) return
  if (hooksAreCheap) registerImportHooks()
  else requireEntry<typeof RequiredModule>('required-module').prepareRequired(file)
}

function compileOnRequire(): void {
  const { _extensions } = commonJs
  const compiling: (typeof _extensions)[string] = (module, file) =>
    module._compile(runnableCode(file, 'commonjs'), file, 'commonjs')
  for (const extension of ['.ts', '.tsx', '.cts', '.mts', '.jsx']) {
    // An entry that registers ts-node would put it on top, where it would check and compile our output again.
    Object.defineProperty(_extensions, extension, {
      get: () => compiling,
      set() {},
      enumerable: true,
      configurable: true,
    })
  }
  const plain = _extensions['.js']!
  _extensions['.js'] = (module, file) => (isCompiled(file) ? compiling : plain)(module, file)
}

function extendResolution(): void {
  const resolveFilename = commonJs._resolveFilename
  commonJs._resolveFilename = function (specifier, parent, ...rest) {
    const from = parent?.filename
    // `require.resolve(id, { paths })` asks about other folders than the parent's.
    if (!from || (rest[1] as { paths?: unknown } | undefined)?.paths)
      return resolveFilename.call(this, specifier, parent, ...rest)
    try {
      return resolveFirst(specifier, from) ?? resolveFilename.call(this, specifier, parent, ...rest)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error
      const found =
        isInstalled(from) && !isCompiled(from) && !specifier.startsWith('pyramidion')
          ? undefined
          : resolveLast(specifier, from)
      if (found) return found
      throw Object.assign(error as Error, { specifier, importer: from })
    }
  }
}
