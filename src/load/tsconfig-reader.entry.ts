// An entry of its own, so that a project without a tsconfig.json does not load the parser.
import { dirname, join } from 'node:path'
import { createPathsMatcher, parseTsconfig } from 'get-tsconfig'
import type { Tsconfig } from './tsconfig.ts'

export function readTsconfig(path: string, onRead: (file: string) => void): Tsconfig {
  const reads = new Map<string, string>()
  const config = parseTsconfig(path, reads)
  for (const key of reads.keys()) {
    const extended = /^readFileSync:(.+\.json):utf8$/.exec(key)?.[1]
    if (extended) onRead(extended)
  }
  const options = config.compilerOptions ?? {}
  const matcher = createPathsMatcher({ path, config })
  const base = options.baseUrl === undefined ? undefined : join(dirname(path), options.baseUrl)
  return { options, aliases: specifier => [...(matcher?.(specifier) ?? []), ...(base ? [join(base, specifier)] : [])] }
}
