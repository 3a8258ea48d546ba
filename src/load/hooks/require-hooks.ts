import { isForeignFile } from '../../base/index.ts'
import { requireEntry } from '../../base/entries.ts'
import { isInstalled } from '../../base/files/files.ts'
import {
  handlerOf,
  pinHandler,
  setHandler,
  wrapCompile,
  wrapLoad,
  wrapResolve,
  type CommonJsModule,
} from '../../process/commonjs-loader.ts'
import { formatOf, runnableCode } from '../compile/compile.ts'
import { hasModuleSyntax, isCompiled } from '../compile/compiled-files.ts'
import type * as RequiredModule from '../node20/required-module.entry.ts'
import { preferSource } from '../resolve/builds.ts'
import { resolveFirst, resolveLast } from '../resolve/resolve.ts'
import { reportFile, reports } from './loaded-files.ts'
import { handOnLoader, namesTypeScript } from './threads-and-forks.ts'
import { mayLeadToWatched, watchers } from './module-observers.ts'
import { hooksAreCheap, registerImportHooks } from './register-hooks.ts'

/** Leaves out the types of JSDoc, which packages are full of. A wrong yes only costs time. */
const MAY_IMPORT = /^(?![ \t]*(?:\*[ \t]|\/\/)).*?(?<![\w$.]|@\w+ \{[^}]*)import\s*\(/m
const NOT_FOUND = new Set(['MODULE_NOT_FOUND', 'ERR_PACKAGE_PATH_NOT_EXPORTED', 'ERR_PACKAGE_IMPORT_NOT_DEFINED'])

export function installRequireHooks(): void {
  compileOnRequire()
  extendResolution()

  const ours = handlerOf('.js')
  wrapLoad(
    load =>
      function (file) {
        if (isForeignFile(file)) reportFile(file)
        // An app may register a compiler for `.js`, which would then be given the chunks of ours that load later.
        const undo = isForeignFile(file) ? undefined : setHandler('.js', ours)
        try {
          load.call(this, file)
        } finally {
          undo?.()
        }
      },
  )
  wrapCompile(
    compile =>
      function (code, file, ...rest) {
        if (isForeignFile(file)) {
          // A package may import the user's TypeScript by itself, as route and entity loaders do.
          const mayImportSource = reports.maps.size > 0 || !isInstalled(file)
          // A pattern, since the same text in a string would keep this chunk out of the bytecode cache.
          if (mayImportSource && /import\s*\(/.test(code) && MAY_IMPORT.test(code)) registerImportHooks()
          if (!isInstalled(file) && namesTypeScript(code)) handOnLoader()
          if (this.filename && isEsModule(code, file, rest[0])) beforeRequiringModule(file)
        }
        const result = compile.call(this, code, file, ...rest)
        // Here and not after `load`, which has by then noted the exports that an `import` gets.
        watchers.ran(file, this.exports)
        return result
      },
  )
}

/** Where no `type` says, Node goes by the syntax. */
function isEsModule(code: string, file: string, format: string | undefined): boolean {
  return format ? format === 'module' : !isInstalled(file) && hasModuleSyntax(code)
}

/** What an ES module imports does not pass through `require`. */
function beforeRequiringModule(file: string): void {
  if (isInstalled(file) && !isCompiled(file) && !mayLeadToWatched(file)) return
  if (hooksAreCheap) registerImportHooks()
  else if (!isCompiled(file)) requireEntry<typeof RequiredModule>('required-module').prepareRequired(file)
}

/** So that `require` and `import` get one instance. False where Node cannot do that. */
function requireAsModule(module: CommonJsModule, file: string): boolean {
  try {
    const code = hooksAreCheap
      ? runnableCode(file, 'module')
      : requireEntry<typeof RequiredModule>('required-module').prepareCompiled(file)
    if (code !== undefined) module._compile(code, file, 'module')
    return code !== undefined
  } catch (error) {
    if ((error as NodeJS.ErrnoException | null)?.code === 'ERR_REQUIRE_CYCLE_MODULE') return false
    throw error
  }
}

function compileOnRequire(): void {
  function compiling(module: CommonJsModule, file: string): void {
    if (formatOf(file) === 'module' && requireAsModule(module, file)) return
    module._compile(runnableCode(file, 'commonjs'), file, 'commonjs')
  }
  // An entry that registers ts-node would put it on top, where it would check and compile our output again.
  for (const extension of ['.ts', '.tsx', '.cts', '.mts', '.jsx']) pinHandler(extension, compiling)
  const plain = handlerOf('.js')
  setHandler('.js', (module, file) => (isCompiled(file) ? compiling : plain)(module, file))
}

function extendResolution(): void {
  wrapResolve(
    resolve =>
      function (this: unknown, specifier, parent, ...rest) {
        const from = parent?.filename
        // `require.resolve(id, { paths })` asks about other folders than the parent's.
        if (!from || (rest[1] as { paths?: unknown } | undefined)?.paths)
          return resolve.call(this, specifier, parent, ...rest)
        try {
          const file = resolveFirst(specifier, from, 'require') ?? resolve.call(this, specifier, parent, ...rest)
          return preferSource(file, from)
        } catch (error) {
          const { code = '' } = error as NodeJS.ErrnoException
          if (!NOT_FOUND.has(code)) throw error
          const isOurs = !isInstalled(from) || isCompiled(from) || specifier.startsWith('pyramidion')
          const found = isOurs ? resolveLast(specifier, from) : undefined
          if (found) return found
          throw code === 'MODULE_NOT_FOUND' ? Object.assign(error as Error, { specifier, importer: from }) : error
        }
      },
  )
}
