import type { ChildProcess } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { Channel, type Failure, type FromWorker, type Planned, type StopReason, type ToWorker } from './channel.ts'
import { endProcessTrees } from '../stopping/descendants.ts'
import type { Reporter, ServeOptions } from '../settings/options.ts'
import { DEFAULT_SHUTDOWN_TIMEOUT } from '../settings/settings.ts'
import { BUSY_GRACE, type StopSignal } from '../stopping/signals.ts'
import type { Handle } from '../../process/socket-internals.ts'
import type { Switchboard, Taker } from './switchboard.ts'

export const WORKER_SCRIPT = fileURLToPath(new URL('./serve-worker.js', import.meta.url))
/** A worker keeps its own deadline; this much later it has shown that it cannot. */
const KILL_MARGIN = 1000
/** A worker that does not even acknowledge a reload for so long is caught in a loop. */
const DEAF_AFTER = 3000

export type Outcome = { loaded: FromWorker['loaded']; failure?: undefined } | { failure: Failure }

/** The supervisor's end of one worker. */
export class WorkerProcess implements Taker {
  readonly channel: Channel<FromWorker, ToWorker>
  /** Resolves when the process and all that it started are gone, to why it went if it was not told to. */
  readonly ended: Promise<Failure>
  planned: Planned | undefined
  /** Such as `exited with status 1`; undefined while it runs. */
  howItEnded: string | undefined
  #child: ChildProcess
  #board: Switchboard
  #children: number[] = []
  #awake: Promise<null>
  #started = false
  #loaded = false
  #killTimer: NodeJS.Timeout | undefined

  constructor(child: ChildProcess, board: Switchboard, report: Reporter) {
    this.#child = child
    this.#board = board
    this.channel = new Channel(child, {
      onConnection: handle => board.enqueue(handle),
      onConfirmed: () => board.dispatch(),
    })
    this.#awake = new Promise(resolve => this.channel.on('awake', resolve))
    let failure: Failure | undefined
    this.channel.on('failed', told => (failure = told))
    this.channel.on('planned', planned => (this.planned = planned))
    this.channel.on('loaded', () => (this.#loaded = true))
    this.channel.on('children', pids => (this.#children = pids))
    this.channel.on('notice', report.notice)
    this.channel.on('problem', report.problem)
    this.channel.on('leaving', () => {
      board.remove(this)
      this.#killAfter((this.planned?.shutdownTimeout ?? DEFAULT_SHUTDOWN_TIMEOUT) + KILL_MARGIN)
    })
    this.ended = endOf(child).then(how => {
      this.howItEnded = how
      clearTimeout(this.#killTimer)
      board.remove(this)
      for (const handle of this.channel.unconfirmed.splice(0)) board.enqueue(handle)
      endProcessTrees(this.#children)
      return failure ?? { text: `The app ${how}.`, status: 3 }
    })
  }

  get pid(): number | undefined {
    return this.#child.pid
  }

  /** One that never loaded had nothing to finish. */
  get endedWell(): boolean {
    return !this.#loaded || this.#child.exitCode === 0
  }

  /** One connection at a time, so that a worker that is busy gets no more. */
  get free(): boolean {
    return this.channel.unconfirmed.length === 0 && this.#child.connected
  }

  take(handle: Handle): void {
    this.channel.pass(handle)
  }

  start(options: ServeOptions, watching: boolean, toolbarToken?: string): Promise<Outcome> {
    void this.#awake.then(() => {
      this.#started = true
      return this.channel.send('start', { options, watching, toolbarToken })
    })
    return new Promise(resolve => {
      this.channel.on('loaded', loaded => resolve({ loaded }))
      void this.ended.then(failure => resolve({ failure }))
    })
  }

  async stop(reason: StopReason, signal: StopSignal = 'SIGTERM'): Promise<void> {
    this.#board.remove(this)
    if (this.#started) void this.channel.send('stop', { reason, signal })
    else this.#child.kill('SIGKILL')
    const untilDeadline = (this.planned?.shutdownTimeout ?? 0) + KILL_MARGIN
    const timeToAnswer = reason === 'reload' ? DEAF_AFTER : signal === 'SIGINT' ? BUSY_GRACE : untilDeadline
    if (!this.#killTimer) this.#killAfter(this.#loaded ? timeToAnswer : KILL_MARGIN)
    await this.ended
  }

  kill(): void {
    if (this.pid !== undefined && this.#child.exitCode === null && this.#child.signalCode === null)
      endProcessTrees([this.pid], 0)
  }

  #killAfter(milliseconds: number): void {
    clearTimeout(this.#killTimer)
    if (!this.howItEnded) this.#killTimer = setTimeout(() => this.kill(), milliseconds)
  }
}

/** Resolves to how a process ended, once its last message has been read. */
function endOf(child: ChildProcess): Promise<string> {
  return new Promise(resolve => {
    child.on('error', error => child.pid === undefined && resolve(`could not be started (${error.message})`))
    child.once('exit', (status, signal) => {
      const done = (): void => resolve(signal ? `was ended by ${signal}` : `exited with status ${status}`)
      if (!child.connected) return done()
      child.once('disconnect', done)
      // Node holds `disconnect` back for good when a connection was on its way to the process.
      setTimeout(done, 50)
    })
  })
}
