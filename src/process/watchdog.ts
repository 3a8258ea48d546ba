// A listener for SIGINT runs only when the event loop turns, so having one makes an endless loop deaf to Ctrl-C.
import { writeSync } from 'node:fs'
import { constants } from 'node:os'
import { Worker } from 'node:worker_threads'
import { formatPlace, printable, userSite } from '../base/index.ts'
import { exit } from './exit.ts'
import { ANSWERS, ARMED, ON_STUCK, TIME_LIMIT, type Cause, type WatchdogData } from './watchdog-state.ts'

export interface TimeLimit {
  milliseconds: number
  message: string
}

/**
 * Starts the thread, which takes a moment. Call the result once the listeners for SIGINT are in place: they still hear
 * it, but a process that is too busy for that is ended, as it is when the time limit finds it so.
 */
export function startWatchdog(grace: number): (limit?: TimeLimit) => Promise<void> {
  const state = new Int32Array(new SharedArrayBuffer(12))
  let thread: Worker
  try {
    const workerData: WatchdogData = { state, grace }
    thread = new Worker(new URL('./watchdog.cjs', import.meta.url), { execArgv: [], env: {}, workerData })
  } catch {
    // Node's permission model may forbid threads.
    return async () => {}
  }
  const armed = new Promise<void>(resolve => thread.on('error', () => resolve()).once('message', () => resolve()))
  thread.on('message', (message: Cause | 'armed') => {
    Atomics.add(state, ANSWERS, 1)
    Atomics.notify(state, ANSWERS)
    if (message === 'SIGINT' && !process.emit('SIGINT', 'SIGINT')) exit(128 + constants.signals.SIGINT)
  })
  thread.unref()
  return async limit => {
    function onStuck(cause: Cause): void {
      const place = formatPlace(userSite())
      const what = cause === 'time' ? limit!.message : 'Interrupted'
      writeSync(2, `${what}, in code that does not return${place ? ` (${printable(place)})` : ''}.\n`)
      exit(cause === 'time' ? 1 : 128 + constants.signals.SIGINT)
    }
    Object.defineProperty(globalThis, Symbol.for(ON_STUCK), { value: onStuck, configurable: true })
    state[TIME_LIMIT] = Math.min(Math.ceil(limit?.milliseconds ?? 0), 2 ** 31 - 1)
    Atomics.store(state, ARMED, 1)
    Atomics.notify(state, ARMED)
    thread.ref()
    await armed
    thread.unref()
  }
}
