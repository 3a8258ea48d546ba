import { runInThisContext } from 'node:vm'
import { shared } from '../base/keys.ts'

export interface Interruption {
  deadline: number
  error(): Error
}

const state = shared<{ interruption?: Interruption | undefined; work?: () => unknown }>('load.interrupt', () => ({}))

/** Sets, or clears, the time by which a module's synchronous code must have returned. */
export function interruptAfter(interruption: Interruption | undefined): void {
  state.interruption = interruption
}

/** No timer fires during an endless loop; only the watchdog of `node:vm` can end one. */
export function interruptibly<T>(work: () => T): T {
  const { interruption } = state
  if (!interruption) return work()
  state.work = work
  try {
    const timeout = Math.max(1, interruption.deadline - Date.now())
    return runInThisContext("globalThis[Symbol.for('pyramidion.load.interrupt')].work()", {
      timeout,
      displayErrors: false,
      filename: 'node:vm',
    }) as T
  } catch (error) {
    throw (error as NodeJS.ErrnoException | null)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
      ? interruption.error()
      : error
  }
}
