// A second pass, since swc's own CommonJS moves every import to the top and throws on circular ones. The TypeScript
// compiler does neither, and apps rely on that: `dotenv.config()` between two imports, entities that name each other.
import { initSync, parse as parseCommonJs } from 'cjs-module-lexer'
import { parse as parseModule } from 'es-module-lexer'
import { transform } from 'sucrase'
import type { Compiled } from './compile.ts'
import type { CompilerOptions } from './tsconfig.ts'

/** As long as `import.meta`, so that no column moves. */
const META = '_fileMeta()'
const META_DEFINITION = `
function ${META} { return { url: require('node:url').pathToFileURL(__filename).href, filename: __filename, dirname: __dirname,
  main: require.main === module, resolve: id => require('node:url').pathToFileURL(require.resolve(id)).href } }`

/** Without `esModuleInterop`, `import * as express from 'express'` is the function itself. */
const CALLABLE_NAMESPACES = `
function _interopRequireWildcard(m) { return m && (m.__esModule || typeof m === 'function') ? m : { ...m, default: m } }`

/** sucrase would take every `async` keyword in the file for a use of this import. */
const IMPORT_NAMED_ASYNC = /^(import (?:\* as )?)async\b(.*;)$/m

type Pass = Pick<Compiled, 'code' | 'names' | 'reexports'> & { map: string }

export function toCommonJs(source: string, file: string, options: CompilerOptions): Pass {
  const [imports, exports] = parseModule(source)
  const metas = imports.filter(found => found.type === 'import-meta')
  for (const { start, end } of metas) source = source.slice(0, start) + META + source.slice(end)
  source = source.replace(IMPORT_NAMED_ASYNC, '$1_asyncPackage$2 const async = _asyncPackage;')

  const module = options.module?.toLowerCase()
  const result = transform(source, {
    transforms: ['imports'],
    disableESTransforms: true,
    preserveDynamicImport: module !== 'commonjs',
    filePath: file,
    sourceMapOptions: { compiledFilename: file },
  })
  const interop = options.esModuleInterop ?? module?.startsWith('node')
  const code = result.code + (metas.length > 0 ? META_DEFINITION : '') + (interop ? '' : CALLABLE_NAMESPACES)
  // Its columns are right only as the build mends them.
  const map = JSON.stringify(result.sourceMap)
  if (exports.length === 0) {
    initSync()
    const { exports: names, reexports } = parseCommonJs(code)
    return { code, map, names, reexports }
  }
  const names = exports.flatMap(found => (found.type === 'reexport-all' ? [] : [found.name]))
  return { code, map, names, reexports: exports.flatMap(found => (found.type === 'reexport-all' ? [found.from] : [])) }
}
