import { statSync } from 'node:fs'

/** A text that changes whenever the file does. */
export function signatureOf(path: string): string {
  try {
    const stats = statSync(path)
    return stats.isDirectory() ? 'folder' : `${stats.ino}:${stats.size}:${stats.mtimeMs}`
  } catch {
    return 'missing'
  }
}
