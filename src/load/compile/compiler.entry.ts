// An entry of its own, so that it can be loaded synchronously, and only when the cache misses.
import type * as Swc from '@swc/core'
import { LoadError, isUserError, messageOf } from '../../base/index.ts'
import type * as CommonJs from './commonjs.entry.ts'
import { checksumOf, type Consulted } from './consulted.ts'
import type { Compiled, Format } from './compile.ts'
import { runsAsCommonJs } from './compiled-files.ts'
import { requireEntry } from '../../base/entries.ts'
import type { CompileOptions } from './options.ts'
import { syntaxOf, transform } from './swc.ts'
import { withShifts } from './types/edits.ts'
import { useTypes, type Prepared } from './types/use-types.ts'

export function compileSource(source: string, file: string, format: Format, options: CompileOptions): Compiled {
  let prepared: Prepared
  let output: Swc.Output
  try {
    prepared = useTypes(source, file, format, options)
    output = transform(prepared.source, swcOptions(file, format, options))
  } catch (error) {
    throw isUserError(error) ? error : syntaxError(messageOf(error), file)
  }
  const code = output.code.replace(/^#!/, '//')
  const map = withShifts(output.map!, prepared.shifts)
  const consulted = [...prepared.consulted].map((path): Consulted => [path, checksumOf(path)])
  if (format === 'module') return { code, maps: [map], consulted }
  const second = requireEntry<typeof CommonJs>('commonjs').toCommonJs(code, file, options)
  const commonJs = { ...second.shape, needsModule: needsModule(second.code) }
  return { code: second.code, maps: [second.map, map], consulted, commonJs }
}

function swcOptions(file: string, format: Format, options: CompileOptions): Swc.Options {
  const { legacyDecorators = false } = options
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
      parser: syntaxOf(file),
      keepClassNames: true,
      experimental: { keepImportAttributes: true },
      transform: {
        legacyDecorator: legacyDecorators,
        decoratorMetadata: options.metadata === 'swc',
        ...(!legacyDecorators && { decoratorVersion: '2023-11' as '2022-03' }),
        useDefineForClassFields: !options.assignsFields,
        verbatimModuleSyntax: options.keepsUnusedImports === true,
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

/** It awaits at its top level, or declares one of the names that CommonJS brings. */
function needsModule(code: string): boolean {
  return (
    /\bawait\b|\b(?:const|let) (?:require|module|exports|__filename|__dirname)\b/.test(code) && !runsAsCommonJs(code)
  )
}
