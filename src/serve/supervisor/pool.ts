import cluster from 'node:cluster'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Failure } from './channel.ts'
import type { Reporter, ServeOptions } from '../settings/options.ts'
import type { Credentials } from '../server/tls.ts'
import { StandIn } from './stand-in.ts'
import type { Supervisor } from './supervise.ts'
import { Switchboard } from './switchboard.ts'
import { WORKER_SCRIPT, WorkerProcess, type Outcome } from './worker-process.ts'

const FIRST_BACK_OFF = 100
const LONGEST_BACK_OFF = 30_000
/** A worker that has run so long was healthy, and the back-off starts afresh. */
const HEALTHY_AFTER = 10_000
/** New code must stay up so long before an old worker goes for it. */
const PROBATION = 250

/** A place for one worker, which is refilled when that ends. */
interface Slot {
  worker: WorkerProcess | undefined
  /** Workers in a row that ended early. */
  failures: number
}

/** Keeps a number of workers running on `node:cluster`. */
export class Pool implements Supervisor {
  readonly workers = new Set<WorkerProcess>()
  #options: ServeOptions
  #report: Reporter
  #board = new Switchboard()
  #slots: Slot[]
  #state: 'starting' | 'serving' | 'renewing' | 'closed' = 'starting'
  #renewAgain = false
  #addresses = ''
  #credentials: Credentials | undefined
  #standIn: StandIn | undefined

  constructor(options: ServeOptions, size: number, report: Reporter) {
    // The cluster gives each worker an inspector port of its own.
    const { inspect } = options
    const { execArgv } = process
    if (inspect) process.debugPort = inspect.port
    const flags = inspect ? [...execArgv, `--inspect=${inspect.host}:${inspect.port}`] : execArgv
    cluster.setupPrimary({ exec: WORKER_SCRIPT, execArgv: flags, serialization: 'advanced' })
    this.#options = options
    this.#report = report
    this.#slots = Array.from({ length: size }, () => ({ worker: undefined, failures: 0 }))
  }

  async run(): Promise<number> {
    // One goes ahead alone: a mistake is then reported once, and the entry has named its port.
    const first = await this.#start()
    if (first.failure) return this.#fail(first.failure)
    this.#addresses = JSON.stringify(first.loaded.addresses)
    this.#credentials = first.loaded.credentials
    await this.#board.listen(first.loaded.addresses)
    this.#fill(this.#slots[0]!, first.worker)
    const failures = await Promise.all(
      this.#slots.slice(1).map(async slot => {
        const { worker, failure } = await this.#start({ quiet: true })
        return failure ?? this.#fill(slot, worker)
      }),
    )
    const failure = failures.find(Boolean)
    if (failure) return this.#fail(failure)
    if (this.#state === 'starting') {
      this.#report.serving(this.#board.urls(this.#credentials !== undefined), first.worker.planned?.openUrl)
      this.#settle()
    }
    return new Promise(() => {})
  }

  renew(): void {
    if (this.#state === 'serving') void this.#replaceAll().then(() => this.#settle())
    else this.#renewAgain = true
  }

  close(): void {
    this.#state = 'closed'
    this.#board.close()
  }

  get #closed(): boolean {
    return this.#state === 'closed'
  }

  #settle(): void {
    if (this.#closed) return
    this.#state = 'serving'
    if (this.#renewAgain) this.renew()
  }

  async #replaceAll(): Promise<void> {
    this.#state = 'renewing'
    this.#renewAgain = false
    const began = performance.now()
    for (const [index, slot] of this.#slots.entries()) {
      const next = await this.#start({ quiet: index > 0 })
      const failure = next.failure ?? (await Promise.race([next.worker.ended, sleep(PROBATION, undefined)]))
      if (this.#closed) return
      if (failure) {
        this.#fail(failure)
        return this.#report.problem(
          `SIGHUP: the new code did not start. Keeping ${this.#slots.length - index} old worker(s).`,
        )
      }
      if (index === 0 && !next.failure && JSON.stringify(next.loaded.addresses) !== this.#addresses) {
        this.#report.notice('The address has changed, which takes a restart. Keeping the old one.')
      }
      const old = slot.worker
      slot.failures = 0
      this.#fill(slot, next.worker)
      await old?.stop('replace')
      if (this.#closed) return
    }
    this.#report.notice(
      `SIGHUP: replaced ${this.#slots.length} worker(s) in ${Math.round(performance.now() - began)} ms.`,
    )
  }

  /** A quiet worker does not repeat the notices that the one before it gave. */
  async #start({ quiet = false } = {}): Promise<Outcome & { worker: WorkerProcess }> {
    const report = quiet ? { ...this.#report, notice() {} } : this.#report
    const worker = new WorkerProcess(cluster.fork().on('error', () => {}).process, this.#board, report)
    this.workers.add(worker)
    void worker.ended.then(() => this.workers.delete(worker))
    return { worker, ...(await worker.start(this.#options, false)) }
  }

  #fill(slot: Slot, worker: WorkerProcess): undefined {
    if (this.#closed) return
    slot.worker = worker
    this.#standIn?.leave()
    this.#standIn = undefined
    void worker.channel.send('bound', this.#board.bound[0]!)
    this.#board.add(worker)
    this.#report.detail(`Worker ${worker.pid} serves.`)
    const since = performance.now()
    void worker.ended.then(() => {
      if (slot.worker !== worker) return
      if (performance.now() - since > HEALTHY_AFTER) slot.failures = 0
      slot.worker = undefined
      return this.#refill(slot, worker)
    })
  }

  async #refill(slot: Slot, ended: WorkerProcess): Promise<void> {
    const isWanted = (): boolean => !this.#closed && !slot.worker
    while (isWanted()) {
      const delay = Math.min(FIRST_BACK_OFF * 2 ** slot.failures++, LONGEST_BACK_OFF)
      this.#report.problem(`Worker ${ended.pid} ${ended.howItEnded}. Starting another in ${delay / 1000} s.`)
      await sleep(delay)
      if (!isWanted()) return
      const { worker, failure } = await this.#start({ quiet: true })
      if (!isWanted()) return worker.stop('replace')
      if (!failure) return this.#fill(slot, worker)
      this.#fail(failure)
      // Requests wait for a replacement, but not for one that does not come.
      if (this.#slots.every(other => !other.worker)) {
        const page = { status: 503, title: 'Service unavailable', text: 'Try again shortly.' }
        this.#standIn ??= new StandIn(this.#board, page, this.#credentials)
      }
      ended = worker
    }
  }

  #fail({ text, status, printed }: Failure): number {
    if (!printed && !this.#closed) this.#report.problem(text)
    return status
  }
}
