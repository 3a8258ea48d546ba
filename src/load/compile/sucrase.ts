// sucrase's pass from imports to `require`, put together from its parts, since two kinds of token need mending between them.
import CJSImportProcessor from 'sucrase/dist/esm/CJSImportProcessor.js'
import computeSourceMap from 'sucrase/dist/esm/computeSourceMap.js'
import { HelperManager } from 'sucrase/dist/esm/HelperManager.js'
import identifyShadowedGlobals from 'sucrase/dist/esm/identifyShadowedGlobals.js'
import NameManager from 'sucrase/dist/esm/NameManager.js'
import { parse } from 'sucrase/dist/esm/parser/index.js'
import TokenProcessor from 'sucrase/dist/esm/TokenProcessor.js'
import RootTransformer from 'sucrase/dist/esm/transformers/RootTransformer.js'
import type { Options } from 'sucrase'

type Tokens = ReturnType<typeof parse>['tokens']

export function importsToRequire(
  code: string,
  file: string,
  preserveDynamicImport: boolean,
): { code: string; map: string } {
  const options: Options = { transforms: ['imports'], disableESTransforms: true, preserveDynamicImport, filePath: file }
  const { tokens, scopes } = parse(code, false, false, false)
  const nameManager = new NameManager(code, tokens)
  const helperManager = new HelperManager(nameManager)
  const tokenProcessor = new TokenProcessor(code, tokens, false, true, helperManager)
  const importProcessor = new CJSImportProcessor(
    nameManager,
    tokenProcessor,
    false,
    options,
    false,
    false,
    helperManager,
  )
  importProcessor.preprocessTokens()
  identifyShadowedGlobals(tokenProcessor, scopes, importProcessor.getGlobalNames())
  if (importProcessor.getGlobalNames().has('async')) spareAsyncKeywords(code, tokens)
  const context = { tokenProcessor, scopes, nameManager, importProcessor, helperManager }
  const result = new RootTransformer(context, options.transforms, false, options).transform()

  // Its map loses every column after an empty token, as in a template that begins with `${`.
  const isMapped = (_: unknown, index: number): boolean => tokens[index]!.start !== tokens[index + 1]?.start
  const mapped = { code: result.code, mappings: Array.from(result.mappings).filter(isMapped) }
  const map = computeSourceMap(mapped, file, { compiledFilename: file }, code, tokens.filter(isMapped))
  return { code: result.code, map: JSON.stringify(map) }
}

/** It would take the keyword of an async function for a use of an import named `async`. */
function spareAsyncKeywords(code: string, tokens: Tokens): void {
  const texts = tokens.map(({ start, end }) => code.slice(start, end))
  for (const [index, token] of tokens.entries()) {
    if (texts[index] !== 'async') continue
    let last = index + 1
    for (let depth = texts[last] === '(' ? 1 : 0; depth > 0;) {
      last++
      depth += Number(texts[last] === '(') - Number(texts[last] === ')')
    }
    if (texts[index + 1] === 'function' || texts[last + 1] === '=>') token.identifierRole = null
  }
}
