// An entry of its own, so that it can be loaded synchronously, and only when the cache misses.
import { createRequire } from 'node:module'
import { compileFunction } from 'node:vm'
import type * as Swc from '@swc/core'
import { LoadError, messageOf } from '../../base/index.ts'
import type * as CommonJs from './commonjs.entry.ts'
import type { Compiled, Format } from './compile.ts'
import { requireEntry } from '../../base/entries.ts'
import type { CompilerOptions } from './tsconfig.ts'

const swc = loadSwc()

/** The TypeScript compiler records an imported enum as String or Number, and ORMs rely on that. */
const METADATA_CALL = 'return Reflect.metadata(metadataKey, metadataValue);'
const METADATA_CALL_WITH_ENUMS =
  'const kind = t => !t || typeof t !== "object" ? t : Object.values(t).some(v => typeof v === "number") ? Number : String; ' +
  'return Reflect.metadata(metadataKey, Array.isArray(metadataValue) ? metadataValue.map(kind) : kind(metadataValue));'

function loadSwc(): typeof Swc {
  try {
    return createRequire(import.meta.url)('@swc/core') as typeof Swc
  } catch (error) {
    const attempts = [(error as Error).cause].flat() as (NodeJS.ErrnoException | undefined)[]
    const remedy = attempts.some(attempt => attempt?.code === 'ERR_SWC_NATIVE_CACHE')
      ? 'It unpacks itself on first use: make the home or the temporary folder writable, or name another in SWC_NATIVE_BINDING_CACHE.'
      : `Install pyramidion again on this platform (${process.platform} ${process.arch}), with its optional dependencies.`
    throw new LoadError('The TypeScript compiler, @swc/core, could not start.', { remedy, cause: error })
  }
}

export function compileSource(source: string, file: string, format: Format, options: CompilerOptions): Compiled {
  let output: Swc.Output
  try {
    output = swc.transformSync(source, swcOptions(file, format, options))
  } catch (error) {
    throw syntaxError(messageOf(error), file)
  }
  const code = output.code.replace(METADATA_CALL, METADATA_CALL_WITH_ENUMS).replace(/^#!/, '//')
  if (format === 'module') return { code, maps: [output.map!], names: [], reexports: [], awaits: false }
  const { toCommonJs } = requireEntry<typeof CommonJs>('commonjs')
  const { map, ...commonJs } = toCommonJs(code, file, options)
  return { ...commonJs, maps: [map, output.map!], awaits: awaitsAtTopLevel(commonJs.code) }
}

function swcOptions(file: string, format: Format, options: CompilerOptions): Swc.Options {
  const isForBabel = !/\.(?:[cm]?ts|[jt]sx)$/.test(file)
  const legacy = options.experimentalDecorators ?? isForBabel
  const oldTarget = /^es(3|5|6|201\d|202[01])$/i.test(options.target ?? '')
  return {
    filename: file,
    swcrc: false,
    configFile: false,
    sourceMaps: true,
    inputSourceMap: false,
    inlineSourcesContent: false,
    // Imports stay imports either way. This decides what becomes of `import x = require()` and `export =`.
    ...(format === 'module' && { module: { type: 'nodenext' } }),
    jsc: {
      target: 'es2022',
      parser:
        isForBabel || file.endsWith('.jsx')
          ? { syntax: 'ecmascript', jsx: true, decorators: true, exportDefaultFrom: true }
          : { syntax: 'typescript', tsx: file.endsWith('x'), decorators: true },
      keepClassNames: true,
      experimental: { keepImportAttributes: true },
      transform: {
        legacyDecorator: legacy,
        decoratorMetadata: legacy && options.emitDecoratorMetadata === true,
        ...(!legacy && { decoratorVersion: '2023-11' as '2022-03' }),
        useDefineForClassFields: options.useDefineForClassFields ?? !oldTarget,
        verbatimModuleSyntax: options.verbatimModuleSyntax === true,
        react:
          options.jsx === 'react' || options.jsxFactory
            ? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
            : { runtime: 'automatic', importSource: options.jsxImportSource },
      },
    },
  }
}

/** The compiler reports only in text: a heading, then numbered source lines, with a mark under the faulty one. */
function syntaxError(report: string, file: string): LoadError {
  // oxlint-disable-next-line no-control-regex -- it colours the report on a terminal
  const text = report.replace(/\u001b\[[\d;]*m/g, '')
  const problem = /^\s*[x×] (.+)/m.exec(text)?.[1] ?? text.split('\n')[0]
  const marked = /^\s*(\d+) [|│].*\n\s*[:·] ( *)\S/m.exec(text)
  const line = Number(marked?.[1] ?? /:(\d+):\d+\]/.exec(text)?.[1] ?? 1)
  const place = { file, line, column: marked ? marked[2]!.length + 1 : undefined }
  return new LoadError(`Syntax error: ${problem}`, { place, remedy: 'Correct the code there.' })
}

function awaitsAtTopLevel(code: string): boolean {
  if (!/\bawait\b/.test(code)) return false
  try {
    compileFunction(code)
    return false
  } catch {
    return true
  }
}
