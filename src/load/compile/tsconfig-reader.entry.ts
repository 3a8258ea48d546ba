// An entry of its own, so that a project without a tsconfig.json does not load the parser.
import { dirname, join, resolve } from 'node:path'
import { createFilesMatcher, createPathsMatcher, parseTsconfig } from 'get-tsconfig'
import type { TsconfigFile } from './tsconfig.ts'

export function readTsconfig(path: string, onRead: (file: string) => void): TsconfigFile & { isExtended: boolean } {
  const reads = new Map<string, string>()
  const config = parseTsconfig(path, reads)
  const files = [...reads.keys()].flatMap(key => /^readFileSync:(.+):utf8$/.exec(key)?.[1] ?? [])
  for (const file of files) onRead(file)
  const options = config.compilerOptions ?? {}
  const matcher = createPathsMatcher({ path, config })
  const base = options.baseUrl === undefined ? undefined : join(dirname(path), options.baseUrl)
  let inclusion: ((file: string) => unknown) | undefined
  return {
    options,
    isExtended: files.length !== 1,
    aliases: specifier => [...(matcher?.(specifier) ?? []), ...(base ? [join(base, specifier)] : [])],
    namesAlias: specifier =>
      Object.keys(options.paths ?? {}).some(
        key => key !== '*' && (key === specifier || (key.includes('*') && specifier.startsWith(key.split('*')[0]!))),
      ),
    references: (config.references ?? []).map(reference =>
      resolve(dirname(path), reference.path, reference.path.endsWith('.json') ? '' : 'tsconfig.json'),
    ),
    includes: file => (inclusion ??= createFilesMatcher({ path, config }, true))(file) !== undefined,
  }
}
