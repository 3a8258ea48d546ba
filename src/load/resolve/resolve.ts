// What TypeScript and bundlers resolve and Node does not: aliases, missing extensions, `.js` for `.ts`.
import { existsSync, realpathSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, resolve, sep } from 'node:path'
import { isCompiled } from '../compile/compiled-files.ts'
import { isFile, isInstalled, upwards } from '../../base/files/files.ts'
import { sourceOfBuild } from './builds.ts'
import { packagePaths } from './package-exports.ts'
import { packageNameOf, packageOf } from './packages.ts'
import { settings } from '../settings.ts'
import { reportFile } from '../hooks/loaded-files.ts'
import { tsconfigOf } from '../compile/tsconfig.ts'

const TYPESCRIPT_FIRST = ['.ts', '.tsx', '.js', '.jsx', '.json', '.mts', '.cts', '.mjs', '.cjs']
const JAVASCRIPT_FIRST = ['.js', '.json', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '.mts', '.cts']

export const isPath = (specifier: string): boolean => /^\.\.?(?:[\\/]|$)/.test(specifier) || isAbsolute(specifier)

/** The files that a path may mean, best first. Source wins over a build beside it where source asks. */
function* candidates(path: string, fromSource: boolean): Generator<string> {
  const sources = /\.[cm]?jsx?$/.test(path) ? [path.replace(/js(x?)$/, 'ts$1'), path.replace(/\.js$/, '.tsx')] : []
  yield* fromSource ? [...sources, path] : [path, ...sources]
  const extensions = fromSource ? TYPESCRIPT_FIRST : JAVASCRIPT_FIRST
  for (const extension of extensions) yield path + extension
  for (const extension of extensions) yield join(path, `index${extension}`)
}

export function findFile(path: string, fromSource: boolean): string | undefined {
  for (const candidate of candidates(path, fromSource)) if (isFile(candidate)) return realpathSync.native(candidate)
  return undefined
}

function pathsFor(specifier: string, parent: string): string[] {
  if (isPath(specifier))
    return [resolve(dirname(parent), specifier) + (/(?:^|\/)\.{0,2}$/.test(specifier) ? '/index' : '')]
  return isInstalled(parent) ? [] : tsconfigOf(parent).aliases(specifier)
}

/** Tried before Node's own rules. */
export function resolveFirst(specifier: string, parent: string, by: 'import' | 'require'): string | undefined {
  if (Object.hasOwn(settings.provided, specifier)) return settings.provided[specifier]
  if (isPath(specifier)) return isCompiled(parent) ? search(specifier, parent) : undefined
  if (isBuiltin(specifier)) return undefined
  const aliased = isCompiled(parent) ? search(specifier, parent) : undefined
  return aliased && !hidesPackage(aliased, specifier, parent) ? aliased : byConditions(specifier, parent, by)
}

/**
 * With `baseUrl` or a `*` path, any name may match a file of the project's, such as `newrelic.js` or `config.json`. The
 * compiler takes such a match before an installed package only if it is TypeScript.
 */
function hidesPackage(file: string, specifier: string, parent: string): boolean {
  const name = packageNameOf(specifier)
  if (isInstalled(file)) return file.includes(`${sep}${join('node_modules', name)}${sep}`)
  if (isCompiled(file) && file !== parent) return false
  if (tsconfigOf(parent).namesAlias(specifier)) return false
  return [...upwards(dirname(parent))].some(folder => existsSync(join(folder, 'node_modules', name)))
}

/** Where the script's `--conditions`, or the tsconfig's `customConditions`, lead elsewhere than Node's own. */
function byConditions(specifier: string, parent: string, by: string): string | undefined {
  const { conditions = [] } = settings
  const custom = isCompiled(parent) ? (tsconfigOf(parent).options.customConditions ?? []) : []
  if (conditions.length + custom.length === 0) return undefined
  const pathUnder = (more: string[]): string | undefined => packagePaths(specifier, parent, [by, ...more])[0]
  const withCustom = pathUnder([...conditions, ...custom])
  // Those of the tsconfig are meant for the project's own packages.
  const path = withCustom && isInstalled(withCustom) ? pathUnder(conditions) : withCustom
  return path && path !== pathUnder([]) ? findFile(path, false) : undefined
}

/** A workspace that has not been built, or a package with exports for `import` alone. */
function inPackage(specifier: string, parent: string): string | undefined {
  if (isPath(specifier)) return undefined
  const paths = packagePaths(specifier, parent, ['import', 'require', ...(settings.conditions ?? [])])
  const mayCompile = (path: string): boolean => isCompiled(parent) || !isInstalled(path)
  return paths
    .filter(mayCompile)
    .map(path => sourceOfBuild(path) ?? findFile(path, false))
    .find(Boolean)
}

/** The file that a path, an alias or a `#name` leads to. */
export const projectFile = (specifier: string, parent: string): string | undefined =>
  search(specifier, parent) ?? subpathImport(specifier, parent)

/** Tried when Node's own rules found nothing. */
export function resolveLast(specifier: string, parent: string): string | undefined {
  const found = projectFile(specifier, parent) ?? ourOwnCopy(specifier) ?? inPackage(specifier, parent)
  if (found || !isPath(specifier)) return found
  // A reloader has to know which file's arrival would mend this.
  for (const candidate of candidates(pathsFor(specifier, parent)[0]!, true)) reportFile(candidate)
  return undefined
}

function search(specifier: string, parent: string): string | undefined {
  for (const path of pathsFor(specifier, parent)) {
    const found = findFile(path, isCompiled(parent)) ?? sourceOfBuild(path)
    if (found) return found
  }
  return undefined
}

/** `#name` from the `imports` of `package.json`, where its target lacks an extension or stands for a `.ts` file. */
function subpathImport(specifier: string, parent: string): string | undefined {
  const scope = specifier.startsWith('#') ? packageOf(parent) : undefined
  for (const [key, value] of Object.entries(scope?.manifest.imports ?? {})) {
    const [head = '', tail] = key.split('*')
    if (tail === undefined ? specifier !== key : !specifier.startsWith(head) || !specifier.endsWith(tail)) continue
    const star = specifier.slice(head.length, specifier.length - (tail?.length ?? 0))
    for (const target of targetsOf(value)) {
      const path = join(scope!.root, target.replaceAll('*', star))
      const found = findFile(path, true) ?? sourceOfBuild(path)
      if (found) return found
    }
  }
  return undefined
}

export function targetsOf(value: unknown): string[] {
  if (typeof value === 'string') return /\.d\.[cm]?ts$/.test(value) ? [] : [value]
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(targetsOf) : []
}

/** An app can import `pyramidion` without installing it, when `p` is installed elsewhere. */
export function ourOwnCopy(specifier: string): string | undefined {
  if (packageNameOf(specifier) !== 'pyramidion') return undefined
  return tryRequireResolve(specifier, import.meta.url, true)
}

let fallingBack = false

/** Node's CommonJS rules; with `alone`, without our additions to them. */
export function tryRequireResolve(specifier: string, parent: string, alone = false): string | undefined {
  if (fallingBack) return undefined
  fallingBack = alone
  try {
    return createRequire(parent).resolve(specifier)
  } catch {
    return undefined
  } finally {
    fallingBack = false
  }
}
