// Lets an adapter see a framework's files as they load, before the app gets them.
import { createRequire } from 'node:module'
import { dirname, relative, sep } from 'node:path'
import { shared } from '../../base/keys.ts'
import { upwards } from '../../base/files/files.ts'
import { packageAt } from '../resolve/packages.ts'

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
  for (const root of upwards(dirname(file))) {
    const manifest = packageAt(root)?.manifest
    // Some packages put a manifest with only a `type` in a build folder.
    if (!manifest?.name) continue
    const isWanted = manifest.name === watch.packageName && watch.file.test(relative(root, file).replaceAll(sep, '/'))
    return isWanted ? { file, root, version: manifest.version ?? '0.0.0' } : undefined
  }
  return undefined
}

export function isWatched(file: string): boolean {
  return watchers.all.some(watch => match(watch, file))
}

export function onModule(packageName: string, file: RegExp, callback: Callback): void {
  const watch = { packageName, file }
  watchers.all.push({ ...watch, callback })
  watchers.announce?.(watch)
  for (const [path, module] of Object.entries(createRequire(import.meta.url).cache)) {
    const found = module?.loaded && match(watch, path)
    if (found) callback(module.exports, found)
  }
}
