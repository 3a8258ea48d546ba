import { dirname, join } from 'node:path'
import type { TsConfigJson } from 'get-tsconfig'
import { LoadError, messageOf } from '../../base/index.ts'
import { cached } from './compile-cache.ts'
import { requireEntry } from '../../base/entries.ts'
import { isFile, isInstalled, upwards } from '../../base/files/files.ts'
import { reportFile } from '../hooks/loaded-files.ts'
import { readSource } from '../../base/files/text-file.ts'
import type * as Reader from './tsconfig-reader.entry.ts'

export type CompilerOptions = TsConfigJson.CompilerOptions

export interface Tsconfig {
  options: CompilerOptions
  /** The paths that `paths` and `baseUrl` give for a bare specifier. */
  aliases(specifier: string): string[]
}

export interface TsconfigFile extends Tsconfig {
  references: string[]
  includes(file: string): boolean
}

const NONE: TsconfigFile = { options: {}, aliases: () => [], references: [], includes: () => false }
const byFolder = new Map<string, TsconfigFile>()
const byPath = new Map<string, TsconfigFile>()

/** The nearest `tsconfig.json` above a file; or, if that leaves the file to a project that it references, that one's. */
export function tsconfigOf(file: string): Tsconfig {
  const nearest = nearestTo(file)
  if (nearest.references.length === 0 || nearest.includes(file)) return nearest
  for (const path of nearest.references) {
    if (!byPath.has(path)) byPath.set(path, isFile(path) ? read(path) : NONE)
    if (byPath.get(path)!.includes(file)) return byPath.get(path)!
  }
  return nearest
}

function nearestTo(file: string): TsconfigFile {
  const visited: string[] = []
  let found: TsconfigFile | undefined
  for (const folder of upwards(dirname(file))) {
    visited.push(folder)
    found = byFolder.get(folder) ?? configIn(folder)
    if (found || (isInstalled(file) && folder.endsWith('node_modules'))) break
  }
  for (const folder of visited) byFolder.set(folder, found ?? NONE)
  return found ?? NONE
}

/** A JavaScript project tells its editor of its aliases in `jsconfig.json`. */
function configIn(folder: string): TsconfigFile | undefined {
  const file = ['tsconfig.json', 'jsconfig.json'].map(name => join(folder, name)).find(isFile)
  return file === undefined ? undefined : read(file)
}

/** The options of a file that stands alone and has no aliases are remembered, which spares loading the parser. */
function read(file: string): TsconfigFile {
  reportFile(file)
  let parsed: ReturnType<typeof parse> | undefined
  const options = cached(`tsconfig:${file}`, readSource(file), () => {
    const { options, references, isExtended } = (parsed = parse(file))
    return isExtended || references.length > 0 || options.paths || options.baseUrl !== undefined ? null : options
  })
  return options ? { ...NONE, options } : (parsed ?? parse(file))
}

function parse(file: string): ReturnType<typeof Reader.readTsconfig> {
  const reader = requireEntry<typeof Reader>('tsconfig-reader')
  try {
    return reader.readTsconfig(file, reportFile)
  } catch (error) {
    const remedy = 'Correct the file, or install the package that it extends.'
    throw new LoadError(`The TypeScript settings cannot be read: ${messageOf(error)}`, { place: { file }, remedy })
  }
}
