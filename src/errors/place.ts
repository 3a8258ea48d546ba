import { isAbsolute, relative, sep } from 'node:path'

/** A position in one of the user's files. Lines and columns count from 1. */
export interface Place {
  readonly file: string
  readonly line?: number | undefined
  readonly column?: number | undefined
}

const shortened = new Map<string, string>()

/** A path relative to the working directory, with forward slashes. */
export function shortPath(file: string): string {
  if (!isAbsolute(file)) return file
  const key = `${process.cwd()}\0${file}`
  let short = shortened.get(key)
  if (short === undefined) shortened.set(key, (short = relative(process.cwd(), file).replaceAll(sep, '/') || '.'))
  return short
}

/** `path:line`, relative to the working directory. */
export function formatPlace(place: Place): string
export function formatPlace(place: Place | null | undefined): string | null
export function formatPlace(place: Place | null | undefined): string | null {
  if (!place) return null
  return place.line === undefined ? shortPath(place.file) : `${shortPath(place.file)}:${place.line}`
}
