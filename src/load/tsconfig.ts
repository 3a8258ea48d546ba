import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import type { TsConfigJson } from 'get-tsconfig'
import { LoadError, messageOf } from '../errors/index.ts'
import { isFile, isInstalled, upwards } from './files.ts'
import { reportFile } from './reports.ts'
import type * as Reader from './tsconfig-reader.entry.ts'

export type CompilerOptions = TsConfigJson.CompilerOptions

export interface Tsconfig {
  options: CompilerOptions
  /** The paths that `paths` and `baseUrl` give for a bare specifier. */
  aliases(specifier: string): string[]
}

const NONE: Tsconfig = { options: {}, aliases: () => [] }
const byFolder = new Map<string, Tsconfig>()

/** The nearest `tsconfig.json` above a file, with what it extends. */
export function tsconfigOf(file: string): Tsconfig {
  const visited: string[] = []
  let found: Tsconfig | undefined
  for (const folder of upwards(dirname(file))) {
    visited.push(folder)
    const candidate = join(folder, 'tsconfig.json')
    found = byFolder.get(folder) ?? (isFile(candidate) ? read(candidate) : undefined)
    if (found || (isInstalled(file) && folder.endsWith('node_modules'))) break
  }
  for (const folder of visited) byFolder.set(folder, found ?? NONE)
  return found ?? NONE
}

function read(file: string): Tsconfig {
  reportFile(file)
  const reader = createRequire(import.meta.url)('./tsconfig-reader.js') as typeof Reader
  try {
    return reader.readTsconfig(file, reportFile)
  } catch (error) {
    const remedy = 'Correct the file, or install the package that it extends.'
    throw new LoadError(`The TypeScript settings cannot be read: ${messageOf(error)}`, { place: { file }, remedy })
  }
}
