// Start-up code may exit, throw from a callback, or never finish. Each of these becomes one failure of the load.
import { LoadError, userSite, type Place, type UserError } from '../../base/index.ts'
import { asLoadError, interruptAfter } from '../../load/index.ts'
import type { Adapter } from '../../model/index.ts'
import { holdExit } from '../../process/exit.ts'
import type { ServiceUse } from '../services.ts'
import { watchPendingWork, type PendingWork } from './pending-work.ts'

export const DEFAULT_TIMEOUT = 60
const LONGEST_TIMER = 2 ** 31 - 1

export interface LoadGuard {
  adapters: Adapter[]
  pending: PendingWork
  use: ServiceUse
  fail(error: unknown): void
  /** What is under way, and where, for the messages. */
  step: { doing: string; place: Place }
  /** Settles as `work` does, unless the load fails first. */
  race<T>(work: Promise<T>): Promise<T>
  /** Called in place of failing when nothing is left that could move the load on. */
  onIdle: (() => void) | undefined
  /** The last error that the app's own handlers were left to deal with. */
  handledError: unknown
  /** What an adapter knows its framework to be waiting for, or to have failed with. */
  waitingOn(): string | undefined
  knownFailure(): Error | undefined
  /** What is under way and what it waits on, in words. */
  status(): string
  /** The best account of a failure: an adapter's, else the error's own. */
  explain(error: unknown, doing?: string): UserError
  stop(): void
}

export function guardLoading(place: Place, use: ServiceUse, seconds: number = DEFAULT_TIMEOUT): LoadGuard {
  let fail!: (error: unknown) => void
  let failed = false
  const failure = new Promise<never>((_, reject) => {
    fail = error => {
      failed = true
      reject(error)
    }
  })
  failure.catch(() => {})

  const guard: LoadGuard = {
    adapters: [],
    pending: watchPendingWork(use.unreachable),
    use,
    fail,
    step: { doing: 'its top-level code', place },
    race: work => Promise.race([failure, work]),
    onIdle: undefined,
    handledError: undefined,
    waitingOn: () => guard.adapters.map(adapter => adapter.waitingOn?.()).find(Boolean),
    knownFailure: () => guard.adapters.map(adapter => adapter.failure?.()).find(Boolean),
    status() {
      const what = [waitingOn(), guard.pending.describe()].filter(Boolean).join(', with ')
      return what ? `${guard.step.doing} is waiting on ${what}` : `${guard.step.doing} is still running`
    },
    explain: (error, doing) => asLoadError(guard.knownFailure() ?? error, guard.step.place, doing),
    stop() {
      clearTimeout(timer)
      interruptAfter(undefined)
      releaseExit()
      process.off('uncaughtException', onException).off('unhandledRejection', onRejection).off('beforeExit', onIdle)
    },
  }
  const { waitingOn } = guard

  const timeoutError = (what: string): LoadError =>
    new LoadError(`The app did not finish loading within ${seconds} s: ${what}.`, {
      place: guard.step.place,
      remedy: 'Start the service that it needs, or allow more time with --timeout.',
    })
  const onTimeout = (): void => fail(timeoutError(guard.status()))
  // Time spent at a breakpoint is no fault of the app's.
  const limit =
    seconds > 0 && !process.execArgv.some(flag => flag.startsWith('--inspect')) ? seconds * 1000 : LONGEST_TIMER
  const timer = setTimeout(onTimeout, Math.min(limit, LONGEST_TIMER)).unref()
  if (limit < LONGEST_TIMER)
    interruptAfter({ deadline: Date.now() + limit, error: () => timeoutError('its top-level code never returned') })

  function onIdle(): void {
    // Something has to be scheduled, or the process ends before the promises that follow from this have run.
    setImmediate(() => {})
    if (guard.onIdle) return guard.onIdle()
    const problem = `The app never finishes loading: ${guard.step.doing} waits on ${waitingOn() ?? 'a promise'} that nothing is left to settle.`
    fail(
      new LoadError(problem, {
        place: guard.step.place,
        remedy: 'Look for a promise that is never resolved, or a callback that is never called.',
      }),
    )
  }

  const listenerFor = (event: 'uncaughtException' | 'unhandledRejection') => {
    const others = process.listenerCount(event)
    return (error: unknown): void => {
      // An app that handles these itself would live on, or exit; either shows soon enough.
      if (process.listenerCount(event) > others + 1) guard.handledError = error
      else fail(error)
    }
  }
  const onException = listenerFor('uncaughtException')
  const onRejection = listenerFor('unhandledRejection')
  process
    .prependListener('uncaughtException', onException)
    .prependListener('unhandledRejection', onRejection)
    .on('beforeExit', onIdle)

  const releaseExit = holdExit(call => {
    const remedy = 'Its own output above may say why, such as a missing setting.'
    const error = new LoadError(`The app called ${call} while it was loading.`, {
      place: userSite() ?? guard.step.place,
      remedy,
    })
    // A throw stops the caller as the exit would have, but inside a handler of uncaught errors it would be fatal.
    const mayThrow = !failed && guard.handledError === undefined
    fail(guard.handledError ?? error)
    if (mayThrow) throw error
  })
  return guard
}
