import { realpathSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { LoadError, UserError, didYouMean, shortPath, type Place } from '../../base/index.ts'
import { asLoadError } from '../failures/load-error.ts'
import { importFile, type Exports } from '../loader.ts'
import { installedPackage, packageNameOf, packageOf, type Package } from './packages.ts'
import { reportFile } from '../hooks/loaded-files.ts'
import { findFile, isPath, ourOwnCopy, targetsOf, tryRequireResolve } from './resolve.ts'
import type { Spec } from './spec.ts'
import { tsconfigOf } from '../compile/tsconfig.ts'

export interface LoadedSpec {
  value: unknown
  name: string
  file: string
  exports: Exports
}

const DEFAULT_NAMES = ['main', 'default', 'app']

/** The file behind a spec's module: a path, the project's own package, an installed one, or an alias. */
export function resolveModule(module: string, from: string, place?: Place | null): string {
  const path = resolve(dirname(from), module)
  const found = isPath(module) ? findFile(path, false) : (resolvePackage(module, from) ?? findFile(path, false))
  if (found) return found
  if (isPath(module) || (/\.[cm]?[jt]sx?$/.test(module) && !installedPackage(packageNameOf(module), from))) {
    reportFile(path)
    throw new UserError(`There is no file ${shortPath(path)}.`, {
      place,
      remedy: 'A path is relative to the file that names it.',
    })
  }
  const name = packageNameOf(module)
  if (installedPackage(name, from) ?? ownPackage(name, from)) {
    const remedy = 'Check the "exports" or "main" in its package.json, and that it has been built.'
    throw new UserError(`The package "${name}" has no module "${module}".`, { place, remedy })
  }
  const remedy = `Install it (npm install ${name}), or begin with ./ if you meant a file.`
  throw new UserError(`The package "${name}" is not installed.`, { place, remedy })
}

function ownPackage(name: string, from: string): Package | undefined {
  const project = packageOf(from)
  return project?.manifest.name?.toLowerCase() === name.toLowerCase() ? project : undefined
}

function resolvePackage(module: string, from: string): string | undefined {
  const name = packageNameOf(module)
  const subpath = `.${module.slice(name.length)}`
  const own = ownPackage(name, from)
  const installed = own ? undefined : installedPackage(name, from)
  const found =
    (own && fileInPackage(own, subpath)) ??
    (installed && (tryRequireResolve(module, from) ?? fileInPackage(installed, subpath))) ??
    tsconfigOf(from)
      .aliases(module)
      .map(path => findFile(path, true))
      .find(Boolean) ??
    ourOwnCopy(module)
  return found && realpathSync.native(found)
}

/** For what `require.resolve` refuses: exports for `import` alone, a `main` in TypeScript, a package without exports. */
function fileInPackage({ root, manifest }: Package, subpath: string): string | undefined {
  const { exports } = manifest
  const isMap = typeof exports === 'object' && exports !== null && Object.keys(exports).some(key => key.startsWith('.'))
  const exported = isMap ? (exports as Record<string, unknown>)[subpath] : subpath === '.' ? exports : undefined
  const paths = subpath === '.' ? [manifest.main ?? 'index', 'src/index'] : [subpath, `src/${subpath}`]
  return [...targetsOf(exported), ...paths].map(path => findFile(join(root, path), false)).find(Boolean)
}

export async function importSpecModule(spec: Spec): Promise<{ file: string; exports: Exports }> {
  const file = resolveModule(spec.module, spec.from, spec.place)
  try {
    return { file, exports: await importFile(file) }
  } catch (error) {
    throw asLoadError(error, { file })
  }
}

export async function loadSpec(
  spec: Spec,
  { defaults = DEFAULT_NAMES }: { defaults?: string[] } = {},
): Promise<LoadedSpec> {
  const { file, exports } = await importSpecModule(spec)
  return { ...pickExport(spec, file, exports, defaults), file, exports }
}

/** The export that a spec names, or the first of `defaults` that there is. */
export function pickExport(
  spec: Spec,
  file: string,
  exports: Exports,
  defaults = DEFAULT_NAMES,
): { value: unknown; name: string } {
  const wanted = spec.name === undefined ? defaults : [spec.name]
  for (const name of wanted) {
    const value =
      exports[name] ?? name.split('.').reduce<unknown>((owner, key) => (owner as Exports | undefined)?.[key], exports)
    if (value !== undefined) return { value, name }
  }
  const names = Object.keys(exports)
  const offer =
    names.length > 0
      ? `It exports: ${names.join(', ')}. Name one after a #.`
      : 'It exports nothing: export what you meant.'
  const problem = `${shortPath(file)} has no export named ${wanted.map(name => `"${name}"`).join(' or ')}.`
  const options = { place: spec.place, remedy: didYouMean(wanted[0] ?? '', names) + offer }
  throw spec.name === undefined ? new LoadError(problem, options) : new UserError(problem, options)
}
