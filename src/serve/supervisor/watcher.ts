import { relative, resolve, sep } from 'node:path'
import { watch, type ChokidarOptions, type FSWatcher } from 'chokidar'
import { messageOf } from '../../errors/index.ts'
import { signatureOf } from '../file-signature.ts'
import type { WatchFiles } from '../settings.ts'

const NEVER_SEARCHED = /(^|[\\/])(node_modules|\.git)([\\/]|$)/

/** Watches the files that the current run has read, and the globs of `watch_files`. */
export class Watcher {
  #onChange: (path: string) => void
  #onProblem: (text: string) => void
  #options: ChokidarOptions
  #files: FSWatcher
  /** Every file that was ever read, with its last known state. */
  #signatures = new Map<string, string>()
  #current = new Set<string>()
  #earlier = new Set<string>()
  #globs: { key: string; watchers: FSWatcher[] } | undefined

  /** With `interval`, in seconds, it polls. */
  constructor(interval: number | undefined, onChange: (path: string) => void, onProblem: (text: string) => void) {
    this.#onChange = onChange
    this.#onProblem = onProblem
    const pollingInterval = (interval ?? 0) * 1000
    const polling = interval ? { backend: 'polling' as const, pollingInterval, pollingBinaryInterval: pollingInterval } : {}
    this.#options = { atomic: true, ignorePermissionErrors: true, ...polling }
    // The first event for a file compares it with what was read, which catches a save from before the watch began.
    this.#files = this.#watch([], { depth: 0 }).on('all', (_, path) => this.#check(path))
  }

  /** A new run begins: a file counts again once that run has read it. */
  begin(): void {
    for (const path of this.#current) this.#earlier.add(path)
    this.#current = new Set()
  }

  /** A run that failed has not read all it needs, so the files of earlier runs count as well. */
  end({ failed }: { failed: boolean }): void {
    if (failed) for (const path of this.#earlier) this.#current.add(path)
    this.#earlier.clear()
  }

  add(path: string, signature = signatureOf(path)): void {
    if (this.#current.has(path)) return
    const isWatched = this.#signatures.has(path)
    this.#current.add(path)
    this.#signatures.set(path, signature)
    if (isWatched) this.#check(path)
    else this.#files.add(path)
  }

  async setGlobs({ folder, globs }: WatchFiles): Promise<void> {
    const key = JSON.stringify([folder, globs])
    if (key === this.#globs?.key) return
    for (const watcher of this.#globs?.watchers ?? []) void watcher.close()
    const { watchers } = (this.#globs = { key, watchers: [] as FSWatcher[] })
    if (globs.length === 0) return
    const { default: picomatch } = await import('picomatch')
    const matcher = (glob: string): { base: string; pattern: string; matches(path: string): boolean } => {
      const scanned = picomatch.scan(sep === '\\' ? glob.replaceAll('\\', '/') : glob)
      const base = resolve(folder, scanned.base)
      // A plain name is a file, or a folder with all that is in it.
      const pattern = scanned.glob || '**'
      const test = picomatch(pattern)
      return { base, pattern, matches: path => (path === base ? !scanned.glob : test(relative(base, path).replaceAll(sep, '/'))) }
    }
    const excluded = globs.filter(glob => glob.startsWith('!')).map(matcher)
    for (const { base, pattern, matches } of globs.filter(glob => !glob.startsWith('!')).map(matcher)) {
      const depth = pattern.includes('**') ? Infinity : pattern.split('/').length - 1
      const watcher = this.#watch([base], { depth, ignoreInitial: true, ignored: path => NEVER_SEARCHED.test(relative(base, path)) })
      watchers.push(watcher.on('all', (event, path) => {
        if (event.endsWith('Dir') || !matches(path) || excluded.some(other => other.matches(path))) return
        if (this.#current.has(path)) this.#check(path)
        else this.#onChange(path)
      }))
    }
    await Promise.all(watchers.map(watcher => new Promise<void>(done => watcher.once('ready', done))))
  }

  async close(): Promise<void> {
    await Promise.all([this.#files, ...(this.#globs?.watchers ?? [])].map(watcher => watcher.close()))
  }

  #watch(paths: string[], options: ChokidarOptions): FSWatcher {
    return watch(paths, { ...this.#options, ...options }).on('error', error => {
      this.#onProblem(`Cannot watch for changes: ${messageOf(error)}\nPolling needs no watches: add --reload-interval 1.`)
    })
  }

  #check(path: string): void {
    const known = this.#signatures.get(path)
    const signature = known && signatureOf(path)
    if (signature === known) return
    this.#signatures.set(path, signature!)
    if (this.#current.has(path)) this.#onChange(path)
  }
}
