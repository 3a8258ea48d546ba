// A package's `exports` and `imports`, under conditions that Node was not started with.
import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { exports, imports } from 'resolve.exports'
import { installedPackage, packageNameOf, packageOf, type Package } from './packages.ts'

/** The paths that a subpath, or a `#name`, maps to. They need not exist. */
export function exportedPaths({ root, manifest }: Package, subpath: string, conditions: string[]): string[] {
  try {
    const options = { unsafe: true, conditions: ['node', ...conditions] }
    const targets = (subpath.startsWith('#') ? imports : exports)(manifest, subpath, options) ?? []
    return targets.filter(target => target.startsWith('./')).map(target => join(root, target))
  } catch {
    return []
  }
}

/** The same for a bare specifier in `parent`. A package without `exports` gives its `main`, or the subpath as it is. */
export function packagePaths(specifier: string, parent: string, conditions: string[]): string[] {
  const own = packageOf(parent)
  if (specifier.startsWith('#')) return own ? exportedPaths(own, specifier, conditions) : []
  const name = packageNameOf(specifier)
  const found = own?.manifest.name === name && own.manifest.exports ? own : installedPackage(name, parent)
  if (!found) return []
  const [root, subpath] = [realpathSync.native(found.root), `.${specifier.slice(name.length)}`]
  if (found.manifest.exports) return exportedPaths({ ...found, root }, subpath, conditions)
  return [join(root, subpath === '.' ? (found.manifest.main ?? 'index') : subpath)]
}
