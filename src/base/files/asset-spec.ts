// `package:path` names a file of a package, wherever a setting or a call takes a file.
import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'

/** A name of one letter is a Windows drive. */
const PACKAGE_SPEC = /^((?:@[\w.~-]+\/)?\w[\w.~-]+):(.*)$/s

export function splitAssetSpec(spec: string): [packageName: string, path: string] | undefined {
  const [, name, path = ''] = PACKAGE_SPEC.exec(spec) ?? []
  return name === undefined ? undefined : [name, path]
}

/** The path starts at the package's root, or in its `src/` if the root has no such entry. */
export function assetIn(root: string, path: string): string {
  // Decided by the first segment, so that a folder and the files in it always agree.
  const [top = ''] = path.split(/[\\/]/).filter(Boolean)
  const isInSource = !existsSync(join(root, top)) && existsSync(join(root, 'src', top))
  return resolve(join(root, isInSource ? 'src' : '', path))
}
