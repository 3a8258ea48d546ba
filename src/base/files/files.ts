import { statSync } from 'node:fs'
import { dirname } from 'node:path'

export const isInstalled = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file)

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false
  } catch {
    return false
  }
}

/** A folder and those above it, nearest first. */
export function* upwards(folder: string): Generator<string> {
  for (let previous = ''; folder !== previous; previous = folder, folder = dirname(folder)) yield folder
}
