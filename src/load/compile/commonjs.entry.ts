// A second pass, since swc's own CommonJS moves every import to the top and throws on circular ones. The TypeScript
// compiler does neither, and apps rely on that: `dotenv.config()` between two imports, entities that name each other.
import { initSync, parse as parseCommonJs } from 'cjs-module-lexer'
import { parse as parseModule } from 'es-module-lexer'
import type { CommonJsShape } from './compile.ts'
import type { CompileOptions } from './options.ts'
import { withShifts } from './types/edits.ts'
import { importsToRequire } from './sucrase.ts'

/** As long as `import.meta`, so that no column moves. */
const META = '_fileMeta()'
const META_DEFINITION = `
function ${META} { return { url: require('node:url').pathToFileURL(__filename).href, filename: __filename, dirname: __dirname,
  main: require.main === module, resolve: id => require('node:url').pathToFileURL(require.resolve(id)).href } }`

/** Without `esModuleInterop`, `import * as express from 'express'` is the function itself. */
const CALLABLE_NAMESPACES = `
function _interopRequireWildcard(m) { return m && (m.__esModule || typeof m === 'function') ? m : { ...m, default: m } }`

/** What Babel's plug-in `add-module-exports` appends. */
const MODULE_EXPORTS = {
  replace: '\n;module.exports = exports.default',
  'keep-default': '\n;module.exports = exports.default; module.exports.default = exports.default',
}

/** Whether a call or an assignment stands before one of the imports. */
function hasLateImport(source: string, found: ReturnType<typeof parseModule>[0]): boolean {
  const last = found.findLast(each => each.type !== 'dynamic' && each.type !== 'import-meta')
  return /^(?!\s*(?:\/[/*]|\*)).*[(=]/m.test(source.slice(0, last?.start ?? 0))
}

interface Pass {
  code: string
  map: string
  shape: Omit<CommonJsShape, 'needsModule'>
}

export function toCommonJs(source: string, file: string, options: CompileOptions): Pass {
  const [found, exports] = parseModule(source)
  const metas = found.filter(each => each.type === 'import-meta')
  for (const { start, end } of metas) source = source.slice(0, start) + META + source.slice(end)
  const imports = found.flatMap(each => (each.type === 'dynamic' || each.type === 'import-meta' ? [] : each.specifier))
  const hasModuleSyntax = imports.length + exports.length + metas.length > 0

  const hoisted =
    options.hoistsImports && hasLateImport(source, found)
      ? imports.map(each => `import ${JSON.stringify(each)};`).join('')
      : ''
  const result = importsToRequire(hoisted + source, file, !options.requiresDynamicImports)
  const hasOnlyDefault =
    exports.length === 1 && exports.every(each => each.type !== 'reexport-all' && each.name === 'default')
  const code =
    result.code +
    (hasOnlyDefault && options.addsModuleExports ? MODULE_EXPORTS[options.addsModuleExports] : '') +
    (metas.length > 0 ? META_DEFINITION : '') +
    (options.callableNamespaces ? CALLABLE_NAMESPACES : '')
  let names = exports.flatMap(each => (each.type === 'reexport-all' ? [] : [each.name]))
  let reexports = exports.flatMap(each => (each.type === 'reexport-all' ? [each.from] : []))
  if (exports.length === 0) {
    initSync()
    ;({ exports: names, reexports } = parseCommonJs(code))
  }
  return {
    code,
    map: withShifts(result.map, hoisted ? [[0, hoisted.length, hoisted.length]] : []),
    shape: { names, reexports, imports, hasModuleSyntax },
  }
}
