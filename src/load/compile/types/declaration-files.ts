// Where the TypeScript compiler would look for what a specifier or a global name declares.
import { realpathSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { isFile, upwards } from '../../../base/files/files.ts'
import { exportedPaths } from '../../resolve/package-exports.ts'
import { installedPackage, packageNameOf, type Package } from '../../resolve/packages.ts'
import { isPath, projectFile } from '../../resolve/resolve.ts'
import { sourceOfBuild } from '../../resolve/builds.ts'
import { tsconfigOf } from '../tsconfig.ts'

const TYPESCRIPT = /\.[cm]?tsx?$/

function declaring(path: string): string | undefined {
  const [, stem = path, letter = ''] = /^(.*?)(?:\.d)?\.([cm]?)[jt]s$/.exec(path) ?? []
  const found = [`${stem}.${letter}ts`, `${stem}.d.${letter}ts`, join(path, 'index.d.ts')].find(isFile)
  return sourceOfBuild(`${stem}.${letter}js`) ?? (found && realpathSync.native(found))
}

function pathsIn(found: Package | undefined, subpath: string): string[] {
  if (!found) return []
  const root = realpathSync.native(found.root)
  const { types, typings, main = 'index' } = found.manifest
  const plain = subpath === '.' ? (types ?? typings ?? main) : subpath
  return [...exportedPaths({ ...found, root }, subpath, ['types', 'import', 'require']), join(root, plain)]
}

function packagesFor(specifier: string): string[] {
  const name = packageNameOf(specifier)
  return [name, `@types/${name.replace(/^@(.*)\//, '$1__')}`]
}

export function declarationFile(specifier: string, parent: string): string | undefined {
  if (isBuiltin(specifier))
    return pathsIn(installedPackage('@types/node', parent), specifier.replace('node:', '')).map(declaring).find(Boolean)
  const own = projectFile(specifier, parent)
  if (own && TYPESCRIPT.test(own)) return own
  if (isPath(specifier)) return declaring(resolve(dirname(parent), specifier))
  const name = packageNameOf(specifier)
  const packages = packagesFor(specifier).map(each => installedPackage(each, parent))
  const paths = packages.flatMap(found => pathsIn(found, `.${specifier.slice(name.length)}`))
  return [...tsconfigOf(parent).aliases(specifier), ...paths].map(declaring).find(Boolean)
}

/** The files whose arrival, by an install or a generator, would give a specifier its types. */
export function awaitedFiles(specifier: string, parent: string): string[] {
  const paths = isPath(specifier) ? [resolve(dirname(parent), specifier)] : tsconfigOf(parent).aliases(specifier)
  const stems = paths.map(path => path.replace(/\.[jt]s$/, '')).flatMap(path => [path, join(path, 'index')])
  const packages = isPath(specifier) ? [] : packagesFor(specifier)
  const manifests = [...upwards(dirname(parent))].flatMap(folder =>
    packages.map(name => join(folder, 'node_modules', name, 'package.json')),
  )
  return [...stems.flatMap(stem => [`${stem}.ts`, `${stem}.d.ts`]), ...manifests]
}

/** The folder whose `.d.ts` files may declare global names for a file. */
export function ambientFolder(file: string): string | undefined {
  const { path } = tsconfigOf(file)
  return path && dirname(path)
}
