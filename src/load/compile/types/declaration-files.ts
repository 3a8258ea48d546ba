// Where the TypeScript compiler would look for what a specifier or a global name declares.
import { readdirSync, realpathSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { isFile } from '../../../base/files/files.ts'
import { exportedPaths } from '../../resolve/package-exports.ts'
import { installedPackage, packageNameOf, type Package } from '../../resolve/packages.ts'
import { isPath, projectFile } from '../../resolve/resolve.ts'
import { sourceOfBuild } from '../../resolve/builds.ts'
import { tsconfigOf } from '../tsconfig.ts'

const TYPESCRIPT = /\.[cm]?tsx?$/
const NOT_SOURCE = /^(?:\.|(?:node_modules|dist|build|coverage)$)/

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

export function declarationFile(specifier: string, parent: string): string | undefined {
  if (isBuiltin(specifier))
    return pathsIn(installedPackage('@types/node', parent), specifier.replace('node:', '')).map(declaring).find(Boolean)
  const own = projectFile(specifier, parent)
  if (own && TYPESCRIPT.test(own)) return own
  if (isPath(specifier)) return declaring(resolve(dirname(parent), specifier))
  const name = packageNameOf(specifier)
  const packages = [name, `@types/${name.replace(/^@(.*)\//, '$1__')}`].map(each => installedPackage(each, parent))
  const paths = packages.flatMap(found => pathsIn(found, `.${specifier.slice(name.length)}`))
  return [...tsconfigOf(parent).aliases(specifier), ...paths].map(declaring).find(Boolean)
}

const ambientByFolder = new Map<string, string[]>()

function declarationFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap(entry => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return NOT_SOURCE.test(entry.name) ? [] : declarationFilesIn(path)
    return entry.name.endsWith('.d.ts') ? [path] : []
  })
}

/** The project's own `.d.ts` files, which may declare global names. */
export function ambientFiles(file: string): string[] {
  const { path } = tsconfigOf(file)
  if (!path) return []
  const folder = dirname(path)
  if (!ambientByFolder.has(folder)) {
    try {
      ambientByFolder.set(folder, declarationFilesIn(folder))
    } catch {
      ambientByFolder.set(folder, [])
    }
  }
  return ambientByFolder.get(folder)!
}
