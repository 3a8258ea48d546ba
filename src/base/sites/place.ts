import { isAbsolute, relative, sep } from 'node:path'
import { shared } from '../keys.ts'

/** A position in one of the user's files. Lines and columns count from 1. */
export interface Place {
  readonly file: string
  readonly line?: number | undefined
  readonly column?: number | undefined
}

const shortened = new Map<string, string>()
const pinned = shared<{ folder?: string }>('workingFolder', () => ({}))

/** The user's working directory, which an app that changes its own does not move once it is pinned. */
export const workingFolder = (): string => pinned.folder ?? process.cwd()

export function pinWorkingFolder(folder = process.cwd()): void {
  pinned.folder = folder
}

/** A path relative to the working directory, with forward slashes. */
export function shortPath(file: string): string {
  if (!isAbsolute(file)) return file
  const key = `${workingFolder()}\0${file}`
  let short = shortened.get(key)
  if (short === undefined) shortened.set(key, (short = relative(workingFolder(), file).replaceAll(sep, '/') || '.'))
  return short
}

/** `path:line`, relative to the working directory. */
export function formatPlace(place: Place): string
export function formatPlace(place: Place | null | undefined): string | null
export function formatPlace(place: Place | null | undefined): string | null {
  if (!place) return null
  return place.line === undefined ? shortPath(place.file) : `${shortPath(place.file)}:${place.line}`
}
