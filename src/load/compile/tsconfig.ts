import { dirname, join } from 'node:path'
import type { TsConfigJson } from 'get-tsconfig'
import { LoadError, messageOf } from '../../base/index.ts'
import { cached } from './compile-cache.ts'
import { requireEntry } from '../../base/entries.ts'
import { isFile, isInstalled, upwards } from '../../base/files/files.ts'
import { reportFile } from '../hooks/loaded-files.ts'
import { readSource } from '../../base/files/text-file.ts'
import { packageOf } from '../resolve/packages.ts'
import { settings } from '../settings.ts'
import type * as Reader from './tsconfig-reader.entry.ts'

export type CompilerOptions = TsConfigJson.CompilerOptions

export interface Tsconfig {
  /** Its own, unless there is none. */
  path?: string
  options: CompilerOptions
  /** The paths that `paths` and `baseUrl` give for a bare specifier. */
  aliases(specifier: string): string[]
  /** Whether a key of `paths` other than `*` matches it. */
  namesAlias(specifier: string): boolean
}

export interface TsconfigFile extends Tsconfig {
  references: string[]
  includes(file: string): boolean
}

const NONE: TsconfigFile = {
  options: {},
  aliases: () => [],
  namesAlias: () => false,
  references: [],
  includes: () => false,
}
const byFolder = new Map<string, TsconfigFile>()
const byPath = new Map<string, TsconfigFile>()

export function tsconfigAt(path: string): TsconfigFile {
  if (!byPath.has(path)) byPath.set(path, isFile(path) ? { ...read(path), path } : NONE)
  return byPath.get(path)!
}

/** The one that the app's script names; else the nearest `tsconfig.json` above a file. */
export function tsconfigOf(file: string): Tsconfig {
  const { tsconfig, compilerOptions, root } = settings
  const isApps = (tsconfig ?? compilerOptions) !== undefined && packageOf(file)?.root === root
  const found = projectFor(file, isApps && tsconfig ? tsconfigAt(tsconfig) : nearestTo(file))
  return isApps && compilerOptions ? { ...found, options: { ...found.options, ...compilerOptions } } : found
}

/** A tsconfig may leave a file to a project that it references. */
function projectFor(file: string, nearest: TsconfigFile): Tsconfig {
  if (nearest.references.length === 0 || nearest.includes(file)) return nearest
  for (const path of nearest.references) if (tsconfigAt(path).includes(file)) return tsconfigAt(path)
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
  return file === undefined ? undefined : tsconfigAt(file)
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
