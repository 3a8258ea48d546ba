// An entry of its own, so that a project without a tsconfig.json does not load the parser.
import { dirname, join, resolve } from 'node:path'
import { createFilesMatcher, createPathsMatcher, parseTsconfig } from 'get-tsconfig'
import type { TsconfigFile } from './tsconfig.ts'

export function readTsconfig(path: string, onRead: (file: string) => void): TsconfigFile {
  const reads = new Map<string, string>()
  const config = parseTsconfig(path, reads)
  for (const key of reads.keys()) {
    const extended = /^readFileSync:(.+\.json):utf8$/.exec(key)?.[1]
    if (extended) onRead(extended)
  }
  const options = config.compilerOptions ?? {}
  const matcher = createPathsMatcher({ path, config })
  const base = options.baseUrl === undefined ? undefined : join(dirname(path), options.baseUrl)
  let inclusion: ((file: string) => unknown) | undefined
  return {
    options,
    aliases: specifier => [...(matcher?.(specifier) ?? []), ...(base ? [join(base, specifier)] : [])],
    references: (config.references ?? []).map(reference =>
      resolve(dirname(path), reference.path, reference.path.endsWith('.json') ? '' : 'tsconfig.json'),
    ),
    includes: file => (inclusion ??= createFilesMatcher({ path, config }, true))(file) !== undefined,
  }
}
