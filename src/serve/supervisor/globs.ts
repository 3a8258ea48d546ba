import { relative, resolve, sep } from 'node:path'
import picomatch from 'picomatch'
import type { WatchFiles } from '../settings/settings.ts'

const NEVER_SEARCHED = /(^|[\\/])(node_modules|\.git)([\\/]|$)/

/** A folder to watch for the sake of one glob. */
export interface Search {
  base: string
  depth: number
  ignored(path: string): boolean
  matches(path: string): boolean
}

export function searchesFor({ folder, globs }: WatchFiles): Search[] {
  const excluded = globs.filter(glob => glob.startsWith('!')).map(glob => searchFor(glob.slice(1), folder))
  return globs
    .filter(glob => !glob.startsWith('!'))
    .map(glob => searchFor(glob, folder))
    .map(search => ({
      ...search,
      matches: path => search.matches(path) && !excluded.some(other => other.matches(path)),
    }))
}

function searchFor(glob: string, folder: string): Search {
  const scanned = picomatch.scan(sep === '\\' ? glob.replaceAll('\\', '/') : glob)
  const base = resolve(folder, scanned.base)
  // A plain name is a file, or a folder with all that is in it.
  const pattern = scanned.glob || '**'
  const test = picomatch(pattern)
  return {
    base,
    depth: pattern.includes('**') ? Infinity : pattern.split('/').length - 1,
    ignored: path => NEVER_SEARCHED.test(relative(base, path)),
    matches: path => (path === base ? !scanned.glob : test(relative(base, path).replaceAll(sep, '/'))),
  }
}
