import { fork } from 'node:child_process'
import { dirname, join } from 'node:path'
import { locate } from '../../config/uri.ts'
import { messageOf, printable, shortPath } from '../../base/index.ts'
import { packageOf } from '../../load/index.ts'
import { chooseAddresses } from '../settings/addresses.ts'
import type { Failure, FromWorker, Planned } from './channel.ts'
import type { Reloading, Reporter, ServeOptions } from '../settings/options.ts'
import type { Credentials } from '../server/tls.ts'
import { toolbarUrl } from '../server/toolbar-choice.ts'
import { History } from '../../toolbar/history.ts'
import { StandIn } from './stand-in.ts'
import type { Supervisor } from './supervise.ts'
import { Switchboard } from './switchboard.ts'
import { Watcher } from './watcher.ts'
import { WORKER_SCRIPT, WorkerProcess } from './worker-process.ts'

/** How long the next worker waits for the last one's requests. For its closer it always waits. */
const WAIT_FOR_REQUESTS = 300
/** The first answers of a new worker come before the next spare. */
const SPARE_DELAY = 50

/**
 *     loading ─ loaded ─▶ serving ─ change ─▶ retiring ─ the workers have gone ─▶ loading
 *     loading, serving ─ failure ─▶ broken ─ change ─▶ loading
 *
 * Connections wait in the switchboard in every state but `serving` and `broken`.
 */
type State = Running | { name: 'broken'; standIn?: StandIn } | { name: 'retiring' | 'closed' }

/** The first of its workers loads alone, so that a mistake is reported once. */
interface Running {
  name: 'loading' | 'serving'
  members: WorkerProcess[]
}

/** Keeps workers running the code that is on disk. */
export class Reloader implements Supervisor {
  readonly workers = new Set<WorkerProcess>()
  #options: ServeOptions
  #size: number
  #report: Reporter
  #manifest: string
  #board = new Switchboard()
  #watcher: Watcher
  #state: State = { name: 'retiring' }
  #spare: WorkerProcess | undefined
  #changes: { causes: Set<string>; since: number } | undefined
  #planned: Planned | undefined
  #credentials: Credentials | undefined
  #announced = ''
  #hasServed = false
  /** What outlasts a worker, so that an open page of the toolbar goes on working. */
  #toolbar: { token?: string; announced?: string; history: History } = { history: new History() }
  #giveUp: (error: unknown) => void = () => {}

  constructor(options: ServeOptions, { interval, workers }: Reloading, report: Reporter) {
    const { file } = locate(options.uri)
    this.#manifest = join(packageOf(file)?.root ?? dirname(file), 'package.json')
    this.#options = options
    this.#size = workers
    this.#report = report
    this.#watcher = new Watcher(interval, path => this.#reload(`${printable(shortPath(path))} changed`), report.problem)
  }

  run(): Promise<number> {
    return new Promise((_, giveUp) => {
      this.#giveUp = giveUp
      void this.#load()
    })
  }

  renew(): void {
    this.#reload('SIGHUP')
  }

  close(): Promise<void> {
    this.#state = { name: 'closed' }
    this.#board.close()
    return this.#watcher.close()
  }

  #reload(cause: string): void {
    ;(this.#changes ??= { causes: new Set(), since: performance.now() }).causes.add(cause)
    const state = this.#state
    if ('members' in state) void this.#loadAfter(Promise.all(state.members.map(retire)))
    else if (state.name === 'broken') {
      state.standIn?.leave()
      void this.#load()
    }
  }

  async #loadAfter(gone: Promise<unknown>): Promise<void> {
    const state = (this.#state = { name: 'retiring' })
    await gone
    if (this.#state === state) await this.#load()
  }

  async #load(): Promise<void> {
    const worker = this.#spare && !this.#spare.howItEnded ? this.#spare : this.#fork()
    const predecessors = [...this.workers].filter(other => other !== worker)
    const state: Running = (this.#state = { name: 'loading', members: [worker] })
    this.#spare = undefined
    this.#watcher.begin()
    let globs: Promise<void> | undefined
    this.#watchFilesOf(worker, state)
    worker.channel.on('planned', planned => {
      if (this.#state !== state) return
      this.#planned = planned
      this.#credentials = planned.credentials ?? this.#credentials
      globs = this.#watcher.setGlobs(planned.watchFiles)
    })

    const outcome = await worker.start(this.#options, true, this.#toolbar.token)
    await Promise.all([globs, outcome.failure ?? this.#watcher.setLoadedFolders(outcome.loaded.folders)])
    if (this.#state !== state) return
    const failure = outcome.failure ?? (await this.#serve(state, worker, outcome.loaded))
    if (this.#state !== state) return
    for (const other of state.members) if (!other.howItEnded) void other.stop('reload')
    // The worker before may still have held a port or a lock that this one needed.
    if (predecessors.length > 0 && state.name === 'loading')
      await this.#loadAfter(Promise.all(predecessors.map(each => each.ended)))
    else await this.#break(failure, state.name === 'serving')
  }

  #watchFilesOf(worker: WorkerProcess, state: Running): void {
    worker.channel.on('file', ({ path, signature }) => {
      if (this.#state !== state) return
      this.#report.detail(`Watching ${printable(shortPath(path))}`)
      this.#watcher.add(path, signature)
    })
  }

  /** Resolves when one of the run's workers has ended. */
  async #serve(
    state: Running,
    worker: WorkerProcess,
    { addresses, credentials, toolbarToken }: FromWorker['loaded'],
  ): Promise<Failure> {
    try {
      await this.#board.listen(addresses)
    } catch (error) {
      if (!this.#hasServed) this.#abandon(error)
      await worker.stop('reload')
      return { text: messageOf(error), status: 2 }
    }
    if (this.#state === state) {
      state.name = 'serving'
      this.#hasServed = true
      this.#credentials = credentials
      this.#watcher.end({ failed: false })
      this.#putToWork(worker)
      const took = Math.round(performance.now() - (this.#changes?.since ?? 0))
      if (this.#changes) this.#report.notice(`${this.#takeCauses()}reloaded in ${took} ms.`)
      this.#announce()
      if (toolbarToken) this.#announceToolbar(toolbarToken)
      this.#warmSpare()
      while (state.members.length < this.#size) void this.#addMember(state)
    }
    return Promise.race(state.members.map(each => each.ended))
  }

  async #addMember(state: Running): Promise<void> {
    // The first has given the notices, and holds the inspector's port.
    const worker = this.#fork({ ...this.#report, notice() {} })
    state.members.push(worker)
    this.#watchFilesOf(worker, state)
    const { failure } = await worker.start({ ...this.#options, inspect: undefined }, true)
    if (!failure && this.#state === state) this.#putToWork(worker)
  }

  #putToWork(worker: WorkerProcess): void {
    void worker.channel.send('bound', this.#board.bound[0]!)
    if (this.#toolbar.token) void worker.channel.send('history', this.#toolbar.history.entries)
    this.#board.add(worker)
    this.#report.detail(`Process ${worker.pid} serves.`)
  }

  async #break(failure: Failure, wasServing: boolean): Promise<void> {
    const state: State = (this.#state = { name: 'broken' })
    if (!failure.printed) this.#report.problem(failure.text)
    this.#watcher.end({ failed: true })
    // Installing a package mends many a failure.
    this.#watcher.add(this.#manifest)
    if (!this.#hasServed) await this.#listenWithoutApp()
    if (this.#state !== state) return
    const title = wasServing ? 'The app has stopped' : 'The app did not start'
    state.standIn = new StandIn(
      this.#board,
      { status: 500, title, text: failure.text, refreshes: true },
      this.#credentials,
    )
    const causes = this.#takeCauses()
    this.#report.notice(`${causes}${causes ? title.toLowerCase() : title}. Waiting for a change.`)
    this.#announce()
    this.#warmSpare()
  }

  /** An entry that has never run has not named its port; most take it from `PORT`. */
  async #listenWithoutApp(): Promise<void> {
    const wanted = this.#planned?.wanted ?? { listen: [], host: this.#options.host, port: this.#options.port }
    const guess = /^\d{1,5}$/.test(process.env.PORT ?? '') ? { port: Number(process.env.PORT) } : undefined
    try {
      await this.#board.listen(chooseAddresses(wanted, guess))
    } catch (error) {
      if (wanted.port !== undefined || wanted.listen.length > 0) this.#abandon(error)
    }
  }

  #abandon(error: unknown): void {
    this.#state = { name: 'closed' }
    this.#giveUp(error)
  }

  #takeCauses(): string {
    const [first, ...others] = this.#changes?.causes ?? []
    this.#changes = undefined
    return first ? `${first}${others.length > 0 ? `, and ${others.length} more` : ''}: ` : ''
  }

  #announce(): void {
    const urls = this.#board.urls(this.#credentials !== undefined)
    if (urls.join() !== this.#announced) this.#report.serving(urls, this.#planned?.openUrl)
    this.#announced = urls.join()
  }

  #announceToolbar(token: string): void {
    const url = toolbarUrl(this.#board.urls(this.#credentials !== undefined), token)
    if (!this.#toolbar.token || url !== this.#toolbar.announced) this.#report.toolbar(url)
    Object.assign(this.#toolbar, { token, announced: url })
  }

  #warmSpare(): void {
    const state = this.#state
    setTimeout(() => this.#state === state && (this.#spare ??= this.#fork()), SPARE_DELAY)
  }

  #fork(report = this.#report): WorkerProcess {
    const child = fork(WORKER_SCRIPT, process.argv.slice(2), { serialization: 'advanced' })
    const worker = new WorkerProcess(child, this.#board, report)
    this.workers.add(worker)
    worker.channel.on('recorded', entries => {
      this.#toolbar.history.add(entries)
      // A slow request may end after its worker's successor has begun.
      const serving = this.#state.name === 'serving' ? this.#state.members : []
      for (const other of serving) if (other !== worker) void other.channel.send('history', entries)
    })
    void worker.ended.then(() => this.workers.delete(worker))
    return worker
  }
}

/** Resolves when the next worker may start: when this one has gone, or is held up only by a slow request. */
function retire(worker: WorkerProcess): Promise<void> {
  return new Promise(done => {
    let slow: NodeJS.Timeout | undefined
    worker.channel.on('leaving', () => (slow = setTimeout(done, WAIT_FOR_REQUESTS)))
    worker.channel.on('drained', () => clearTimeout(slow))
    void worker.stop('reload').then(done)
  })
}
