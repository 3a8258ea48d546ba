// What TypeScript and bundlers resolve and Node does not: aliases, missing extensions, `.js` for `.ts`.
import { realpathSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, resolve } from 'node:path'
import { isCompiled } from '../compile/compiled-files.ts'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { packageNameOf, packageOf } from './packages.ts'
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

/** Tried before Node's own rules, for an import in a TypeScript file. */
export function resolveFirst(specifier: string, parent: string): string | undefined {
  return isCompiled(parent) && !isBuiltin(specifier) ? search(specifier, parent) : undefined
}

/** The file that a path, an alias or a `#name` leads to. */
export const projectFile = (specifier: string, parent: string): string | undefined =>
  search(specifier, parent) ?? subpathImport(specifier, parent)

/** Tried when Node's own rules found nothing. */
export function resolveLast(specifier: string, parent: string): string | undefined {
  const found = projectFile(specifier, parent) ?? ourOwnCopy(specifier)
  if (found || !isPath(specifier)) return found
  // A reloader has to know which file's arrival would mend this.
  for (const candidate of candidates(pathsFor(specifier, parent)[0]!, true)) reportFile(candidate)
  return undefined
}

function search(specifier: string, parent: string): string | undefined {
  for (const path of pathsFor(specifier, parent)) {
    const found = findFile(path, isCompiled(parent))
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
      const found = findFile(join(scope!.root, target.replaceAll('*', star)), true)
      if (found) return found
    }
  }
  return undefined
}

export function targetsOf(value: unknown): string[] {
  if (typeof value === 'string') return value.endsWith('.d.ts') ? [] : [value]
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
