// What a file means to the project's own compiler, of its version and with its defaults.
import { isInstalled } from '../../base/files/files.ts'
import { dependenciesOf, installedPackage, packageOf, type Package } from '../resolve/packages.ts'
import { settings } from '../settings.ts'
import { addedModuleExportsOf } from './babel-config.ts'
import { tsconfigOf, type CompilerOptions } from './tsconfig.ts'

export interface CompileOptions extends Pick<
  CompilerOptions,
  'jsx' | 'jsxFactory' | 'jsxFragmentFactory' | 'jsxImportSource'
> {
  legacyDecorators?: boolean
  /** Whose rules give decorators their `design:` types. */
  metadata?: 'tsc' | 'swc' | undefined
  strictNullChecks?: boolean
  /** Class fields are assigned in the constructor, and one without a value is left out. */
  assignsFields?: boolean
  keepsUnusedImports?: boolean
  /** The compiler knows what the names that a file imports are. */
  seesOtherFiles?: boolean
  /** `import * as name` of a function is that function. */
  callableNamespaces?: boolean
  /** In CommonJS too, every import runs before the file's own statements. */
  hoistsImports?: boolean
  /** `import()` becomes a `require`. */
  requiresDynamicImports?: boolean
  /** `require` of a file that has only a default export gives that export. */
  addsModuleExports?: ReturnType<typeof addedModuleExportsOf>
}

const OLD_TARGET = /^es(?:3|5|6|201\d|202[01])$/i
const versions = new Map<Package | undefined, number>()

/** Such as 5.09 for 5.9. `Infinity` where the project has none. */
function typescriptVersion(file: string): number {
  const project = packageOf(file)
  if (!versions.has(project)) {
    const read = (text = ''): number | undefined => {
      const [, major, minor = 0] = /^(?:npm:.+@)?[\^~]?(\d+)(?:\.(\d+))?/.exec(text) ?? []
      return major ? Number(major) + Number(minor) / 100 : undefined
    }
    const declared = read(project && dependenciesOf(project).typescript)
    const installed = read(installedPackage('typescript', file)?.manifest.version)
    const isAsDeclared = installed && (!declared || Math.floor(installed) === Math.floor(declared))
    versions.set(project, isAsDeclared ? installed : (declared ?? Infinity))
  }
  return versions.get(project)!
}

export function compileOptionsOf(file: string): CompileOptions {
  const { compiler } = settings
  const { options, path } = tsconfigOf(file)
  const isTypeScript = /\.[cm]?tsx?$/.test(file)
  const isTsc = isTypeScript && (compiler ? compiler.startsWith('tsc') : path !== undefined)
  const isStripped = isTypeScript && compiler === 'node' && !isInstalled(file)
  const version = isTsc ? typescriptVersion(file) : Infinity
  // tsx too fills in a tsconfig with the defaults of the TypeScript that is installed.
  const hasOldDefaults = (compiler === 'esbuild' && path && !options.target ? typescriptVersion(file) : version) < 6
  const target = options.target ?? (hasOldDefaults ? 'es5' : 'esnext')
  const module = options.module?.toLowerCase()
  const legacyDecorators = options.experimentalDecorators ?? (version < 5 || !/\.(?:[cm]?ts|[jt]sx)$/.test(file))
  const hasMetadata = legacyDecorators && options.emitDecoratorMetadata && compiler !== 'esbuild'
  const isChosen =
    compiler !== undefined || 'typescript' in dependenciesOf(packageOf(file) ?? { root: '', manifest: {} })
  const hasInterop = isChosen && (isTsc ? version >= 6 && version < Infinity : compiler !== undefined)
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = options
  return {
    jsx,
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
    legacyDecorators,
    metadata: hasMetadata ? (compiler === 'swc' || !isTypeScript ? 'swc' : 'tsc') : undefined,
    strictNullChecks: options.strictNullChecks ?? options.strict ?? (version >= 6 && version < Infinity),
    assignsFields: !isStripped && (version < 4.02 || !(options.useDefineForClassFields ?? !OLD_TARGET.test(target))),
    keepsUnusedImports: isStripped || !!(options.verbatimModuleSyntax ?? options.preserveValueImports),
    seesOtherFiles: isTsc && compiler !== 'tsc-per-file',
    callableNamespaces: !(options.esModuleInterop ?? hasInterop),
    hoistsImports: compiler === 'esbuild' || compiler === 'swc' || !isTypeScript,
    requiresDynamicImports: module === 'commonjs' && compiler !== 'esbuild' && !isStripped,
    addsModuleExports: isTypeScript ? undefined : addedModuleExportsOf(file),
  }
}
