import { join, relative, resolve, sep } from 'node:path'
import picomatch from 'picomatch'
import { assetIn, splitAssetSpec } from '../../base/files/asset-spec.ts'
import { installedPackage, packageOf } from '../../load/resolve/packages.ts'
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

/** The package is the project itself, or an installed one. */
function packageRootFor(name: string, folder: string): string | undefined {
  const from = join(folder, 'package.json')
  const own = packageOf(from)
  return (own?.manifest.name?.toLowerCase() === name.toLowerCase() ? own : installedPackage(name, from))?.root
}

function searchFor(written: string, folder: string): Search {
  const [name, path = ''] = splitAssetSpec(written) ?? []
  const root = name && packageRootFor(name, folder)
  const glob = root ? path : written
  const scanned = picomatch.scan(sep === '\\' ? glob.replaceAll('\\', '/') : glob)
  const base = root ? assetIn(root, scanned.base) : resolve(folder, scanned.base)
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
