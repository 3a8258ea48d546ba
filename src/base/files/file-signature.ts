import { statSync, type Stats } from 'node:fs'

export const MISSING = 'missing'

function describe(path: string, text: (stats: Stats) => string): string {
  try {
    return text(statSync(path))
  } catch {
    return MISSING
  }
}

/** A text that changes whenever the file does. */
export const signatureOf = (path: string): string =>
  describe(path, stats => (stats.isDirectory() ? 'folder' : `${stats.ino}:${stats.size}:${stats.mtimeMs}`))

/** A text that changes when a folder is replaced by another of its name. */
export const identityOf = (folder: string): string => describe(folder, stats => `${stats.ino}:${stats.birthtimeMs}`)
