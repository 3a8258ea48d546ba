import { realpathSync } from 'node:fs'
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { assetIn, splitAssetSpec } from '../../../base/files/asset-spec.ts'
import { UserError, type Place } from '../../../base/index.ts'
import { installedPackage, packageOf } from '../../../load/resolve/packages.ts'

const roots = new Map<string, string>()

/** Stands for the file that names a path where no file does, as in a REPL. */
export const inWorkingFolder = (): string => join(process.cwd(), 'package.json')

export const isPackageSpec = (spec: string): boolean => splitAssetSpec(spec) !== undefined

function findPackageRoot(name: string, from: string): string | undefined {
  const own = packageOf(from)
  const found = own?.manifest.name?.toLowerCase() === name.toLowerCase() ? own : installedPackage(name, from)
  return found && realpathSync.native(found.root)
}

/** The folder of the package that holds `from`, of one that it can import, or of the project in the working folder. */
export function packageRoot(name: string, from: string): string | undefined {
  const key = `${name}\0${from}`
  const root = roots.get(key) ?? findPackageRoot(name, from) ?? findPackageRoot(name, inWorkingFolder())
  if (root) roots.set(key, root)
  return root
}

/** The absolute path that a spec names before any override; `undefined` if its package is not there. */
export function tryLocate(spec: string, from: string): string | undefined {
  const [name, path = ''] = splitAssetSpec(spec) ?? []
  if (name === undefined) return resolve(dirname(from), spec)
  const root = packageRoot(name, from)
  return root && assetIn(root, path)
}

export function locate(spec: string, place: Place | null): string {
  if (typeof spec !== 'string' || spec === '') {
    throw new UserError('An asset is named by a text, and none was given.', {
      place,
      remedy: 'Write a path or package:path.',
    })
  }
  const path = tryLocate(spec, place?.file ?? inWorkingFolder())
  if (path) return path
  const name = spec.slice(0, spec.indexOf(':'))
  throw new UserError(`"${spec}" names the package "${name}", which is neither this project nor installed.`, {
    place,
    remedy: `Check the "name" in package.json, or install it (npm install ${name}).`,
  })
}

/** The segments that lead from a folder to a path in it (none for the folder itself), or `undefined`. */
export function segmentsWithin(folder: string, path: string): string[] | undefined {
  const rest = relative(folder, path)
  const segments = rest.split(sep).filter(Boolean)
  return segments[0] === '..' || isAbsolute(rest) ? undefined : segments
}
