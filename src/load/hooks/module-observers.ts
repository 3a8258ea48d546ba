// Lets an adapter see a framework's files as they load, before the app gets them.
import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, relative, sep } from 'node:path'
import { shared } from '../../base/keys.ts'
import { upwards } from '../../base/files/files.ts'
import { installedPackage, packageAt, type Package } from '../resolve/packages.ts'

export interface PackageFile {
  file: string
  root: string
  version: string
}

export interface Watch {
  packageName: string
  file: RegExp
}

type Callback = (exports: any, found: PackageFile) => void

interface Watchers {
  all: (Watch & { callback?: Callback })[]
  /** Tells the thread that runs the hooks on Node 20. */
  announce?: (watch: Watch) => void
  /** Called by a line that the hooks add to a watched ES module. */
  ran(file: string, exports: unknown): void
}

export const WATCHERS_EXPRESSION = "globalThis[Symbol.for('pyramidion.load.watchers')]"

const seen = new Set<string>()

export const watchers: Watchers = shared('load.watchers', () => ({
  all: [],
  ran(file: string, exports: unknown): void {
    if (seen.has(file)) return
    for (const watcher of watchers.all) {
      const found = match(watcher, file)
      if (found) seen.add(file)
      if (found) watcher.callback?.(exports, found)
    }
  },
}))

/** Goes by the name in `package.json`, so an alias, a store or a workspace may call the folder what it likes. */
function match(watch: Watch, file: string): PackageFile | undefined {
  // Reading the manifest of every package that loads would slow all apps down.
  if (!file.includes(watch.packageName.slice(watch.packageName.indexOf('/') + 1))) return undefined
  const found = namedPackageOf(file)
  if (found?.manifest.name !== watch.packageName) return undefined
  const { root, manifest } = found
  const isWanted = watch.file.test(relative(root, file).replaceAll(sep, '/'))
  return isWanted ? { file, root, version: manifest.version ?? '0.0.0' } : undefined
}

/** Some packages put a manifest with only a `type` in a build folder. */
function namedPackageOf(file: string): Package | undefined {
  for (const folder of upwards(dirname(file))) {
    const found = packageAt(folder)
    if (found?.manifest.name) return found
  }
  return undefined
}

const isWatchedName = (name: string | undefined): boolean => watchers.all.some(watch => watch.packageName === name)

export const isInWatchedPackage = (file: string): boolean => isWatchedName(namedPackageOf(file)?.manifest.name)

const leadsToWatched = new Map<string, boolean>()

/** Whether a file's package is watched, or depends on a watched one, by itself or through packages of ES modules. */
export function mayLeadToWatched(file: string): boolean {
  const found = namedPackageOf(file)
  if (!found) return false
  const { root, manifest } = found
  if (!leadsToWatched.has(root)) {
    leadsToWatched.set(root, false)
    const names = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })
    const isOnTheWay = (name: string): boolean => {
      const dependency = installedPackage(name, join(root, 'package.json'))
      return dependency?.manifest.type === 'module' && mayLeadToWatched(join(realpathSync.native(dependency.root), '_'))
    }
    leadsToWatched.set(root, [manifest.name, ...names].some(isWatchedName) || names.some(isOnTheWay))
  }
  return leadsToWatched.get(root)!
}

export function isWatched(file: string): boolean {
  return watchers.all.some(watch => match(watch, file))
}

export function onModule(packageName: string, file: RegExp, callback: Callback): void {
  const watch = { packageName, file }
  watchers.all.push({ ...watch, callback })
  watchers.announce?.(watch)
  leadsToWatched.clear()
  for (const [path, module] of Object.entries(createRequire(import.meta.url).cache)) {
    const found = module?.loaded && match(watch, path)
    if (found) callback(module.exports, found)
  }
}
