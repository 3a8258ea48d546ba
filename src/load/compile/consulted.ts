// The other files that a compiled file rests on, so that its cache entry goes when one of them changes or appears.
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import { readSource } from '../../base/files/text-file.ts'

/** The checksum is `null` for a path at which nothing was found. */
export type Consulted = [path: string, checksum: number | null]

const NOT_SOURCE = /^(?:\.|(?:node_modules|dist|build|coverage)$)/
const declarationFiles = new Map<string, string[]>()
const checksums = new Map<string, number | null>()

/** The `.d.ts` files in and beneath a folder, which may declare global names. */
export function declarationFilesIn(folder: string): string[] {
  if (!declarationFiles.has(folder)) {
    try {
      const found = readdirSync(folder, { withFileTypes: true }).flatMap(entry => {
        const path = join(folder, entry.name)
        if (entry.isDirectory()) return NOT_SOURCE.test(entry.name) ? [] : declarationFilesIn(path)
        return entry.name.endsWith('.d.ts') ? [path] : []
      })
      declarationFiles.set(folder, found)
    } catch {
      declarationFiles.set(folder, [])
    }
  }
  return declarationFiles.get(folder)!
}

/** Of a file's text, or of a folder's list of declaration files. */
export function checksumOf(path: string): number | null {
  if (!checksums.has(path)) {
    try {
      const stats = statSync(path, { throwIfNoEntry: false })
      checksums.set(path, stats ? crc32(stats.isFile() ? readSource(path) : declarationFilesIn(path).join()) : null)
    } catch {
      checksums.set(path, null)
    }
  }
  return checksums.get(path) ?? null
}
