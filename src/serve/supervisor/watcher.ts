import { dirname, relative } from 'node:path'
import { watch, type ChokidarOptions, type FSWatcher } from 'chokidar'
import { messageOf } from '../../base/index.ts'
import { MISSING, identityOf, signatureOf } from '../../base/files/file-signature.ts'
import type { WatchFiles } from '../settings/settings.ts'

const MISSING_INTERVAL = 250
const CODE_FILE = /(?<!\.(?:d|test|spec))\.[cm]?[jt]sx?$/

/** Watches the files that the current run has read, and the globs of `watch_files`. */
export class Watcher {
  #onChange: (path: string) => void
  #onProblem: (text: string) => void
  #options: ChokidarOptions
  #files: FSWatcher
  /** Every watched file, with its last known state. */
  #signatures = new Map<string, string>()
  #folders = new Map<string, string>()
  #current = new Set<string>()
  #earlier = new Set<string>()
  #globs: { key: string; watchers: Promise<FSWatcher[]> } | undefined
  #loadedFolders: { key: string; watcher?: FSWatcher } = { key: '' }
  #timer: NodeJS.Timeout

  /** With `interval`, in seconds, it polls. */
  constructor(interval: number | undefined, onChange: (path: string) => void, onProblem: (text: string) => void) {
    this.#onChange = onChange
    this.#onProblem = onProblem
    const pollingInterval = (interval ?? 0) * 1000
    const polling = { backend: 'polling' as const, pollingInterval, pollingBinaryInterval: pollingInterval }
    this.#options = { atomic: true, ignorePermissionErrors: true, ...(interval ? polling : {}) }
    this.#files = this.#watchFiles()
    // A file that went with its folder, as in `rm -rf dist`, comes back without an event.
    this.#timer = setInterval(() => {
      for (const path of this.#current) if (this.#signatures.get(path) === MISSING) this.#check(path)
    }, pollingInterval || MISSING_INTERVAL)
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
    if ([...this.#folders].every(([folder, identity]) => identityOf(folder) === identity)) return
    // A watch stays with a folder that was removed, and never sees its successor.
    for (const folder of this.#folders.keys()) this.#folders.set(folder, identityOf(folder))
    void this.#files.close()
    this.#files = this.#watchFiles()
  }

  add(path: string, signature = signatureOf(path)): void {
    if (this.#current.has(path)) return
    const isWatched = this.#signatures.has(path)
    this.#current.add(path)
    this.#signatures.set(path, signature)
    if (isWatched) return this.#check(path)
    if (!this.#folders.has(dirname(path))) this.#folders.set(dirname(path), identityOf(dirname(path)))
    this.#files.add(path)
  }

  async setGlobs(wanted: WatchFiles): Promise<void> {
    const key = JSON.stringify(wanted)
    if (key !== this.#globs?.key)
      this.#globs = { key, watchers: this.#closeGlobs().then(() => this.#watchGlobs(wanted)) }
    await this.#globs.watchers
  }

  /** A new file of code in one of these is a change, though no run has read it yet. */
  async setLoadedFolders(folders: string[]): Promise<void> {
    const key = folders.map(folder => `${folder} ${identityOf(folder)}`).join()
    if (key === this.#loadedFolders.key) return
    void this.#loadedFolders.watcher?.close()
    this.#loadedFolders = { key }
    if (folders.length === 0) return
    const ignored = (path: string): boolean =>
      folders.every(folder => /(?:^|[\\/])(?:\.|node_modules$)/.test(relative(folder, path)))
    const watcher = (this.#loadedFolders.watcher = this.#watch(folders, { ignored, ignoreInitial: true }))
    watcher.on('add', path => CODE_FILE.test(path) && !this.#current.has(path) && this.#onChange(path))
    await new Promise<void>(resolve => watcher.once('ready', () => resolve()))
  }

  async close(): Promise<void> {
    clearInterval(this.#timer)
    await Promise.all([this.#files.close(), this.#closeGlobs(), this.#loadedFolders.watcher?.close()])
  }

  #watchFiles(): FSWatcher {
    // The first event for a file compares it with what was read, which catches a save from before the watch began.
    return this.#watch([...this.#signatures.keys()], { depth: 0 }).on('all', (_, path) => this.#check(path))
  }

  async #watchGlobs(wanted: WatchFiles): Promise<FSWatcher[]> {
    if (wanted.globs.length === 0) return []
    const { searchesFor } = await import('./globs.ts')
    const ready = searchesFor(wanted).map(({ base, depth, ignored, matches }) => {
      const watcher = this.#watch([base], { depth, ignored, ignoreInitial: true }).on('all', (event, path) => {
        if (event.endsWith('Dir') || !matches(path)) return
        if (this.#current.has(path)) this.#check(path)
        else this.#onChange(path)
      })
      return new Promise<FSWatcher>(resolve => watcher.once('ready', () => resolve(watcher)))
    })
    return Promise.all(ready)
  }

  async #closeGlobs(): Promise<void> {
    const watchers = (await this.#globs?.watchers) ?? []
    await Promise.all(watchers.map(watcher => watcher.close()))
  }

  #watch(paths: string[], options: ChokidarOptions): FSWatcher {
    return watch(paths, { ...this.#options, ...options }).on('error', error => {
      this.#onProblem(
        `Cannot watch for changes: ${messageOf(error)}\nPolling needs no watches: add --reload-interval 1.`,
      )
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
