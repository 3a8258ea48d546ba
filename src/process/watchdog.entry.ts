// A thread that hears Ctrl-C and keeps a deadline while the main thread is caught in synchronous code.
import { runInThisContext } from 'node:vm'
import { parentPort, workerData } from 'node:worker_threads'
import { ANSWERS, ARMED, ON_STUCK, TIME_LIMIT, type Cause, type WatchdogData } from './watchdog-state.ts'

const { state, grace } = workerData as WatchdogData

/** Whether SIGINT came during `work`. This is the one way that Node has to take a signal outside the main thread. */
function isInterrupted(work: () => void): boolean {
  try {
    Object.assign(globalThis, { work })
    runInThisContext('work()', { breakOnSigint: true })
    return false
  } catch {
    return true
  }
}

function endMainThread(cause: Cause): void {
  try {
    // The inspector interrupts running JavaScript.
    const session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connectToMainThread()
    session.post('Runtime.evaluate', { expression: `globalThis[Symbol.for('${ON_STUCK}')]('${cause}')` })
    Atomics.wait(state, ARMED, 1, 1000)
  } finally {
    process.kill(process.pid, 'SIGKILL')
  }
}

function tell(cause: Cause): void {
  const answers = Atomics.load(state, ANSWERS)
  parentPort!.postMessage(cause)
  let isSilent = false
  const isRepeated = isInterrupted(() => (isSilent = Atomics.wait(state, ANSWERS, answers, grace) === 'timed-out'))
  if (isSilent) endMainThread(cause)
  if (isRepeated) tell('SIGINT')
}

Atomics.wait(state, ARMED, 0)
let deadline = performance.now() + (state[TIME_LIMIT] || Infinity)
// When the last such call ends, Node gives the signal its default action, so an outer one stays open.
for (let isFirst = true; ; tell('SIGINT')) {
  isInterrupted(() => {
    if (isFirst) parentPort!.postMessage('armed')
    for (isFirst = false; ;) {
      if (isInterrupted(() => Atomics.wait(state, ARMED, 1, deadline - performance.now()))) tell('SIGINT')
      else {
        deadline = Infinity
        tell('time')
      }
    }
  })
}
