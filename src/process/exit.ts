import { runInNewContext } from 'node:vm'
import { intercept, replaceAll, type Undo } from './patch.ts'

/** The status of a process that SIGABRT has ended. */
const ABORTED = 134

/** Taken early, since `process.exit` is refused while an app loads. */
const exitProcess = process.exit.bind(process)

/**
 * After Node 22, `process.exit` waits for the threads that compile, and one that finds the heap full waits in turn for
 * this thread to collect it: for ever, now and then. A collection just before leaves them room.
 */
function makeRoomForCompilers(): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8')
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('globalThis.gc') as (() => void) | undefined
  // Node's compile cache is about to be written, and is of use only under the same flags.
  if (!globalThis.gc) setFlagsFromString('--no-expose-gc')
  collect?.()
}

export function exit(status: number): never {
  if (Number.parseInt(process.versions.node, 10) > 22) process.once('exit', makeRoomForCompilers)
  return exitProcess(status)
}

/** `call` is as the app wrote it: `process.exit(1)`. It may throw, to stop the caller as the exit would have. */
export type ExitHandler = (call: string, code: number | undefined) => void

/** Until the undo, `process.exit` and `process.abort` only call `handler`. */
export function holdExit(handler: ExitHandler): Undo {
  return replaceAll(process, {
    exit: (code?: number | string | null) =>
      handler(`process.exit(${code ?? ''})`, code === undefined || code === null ? undefined : Number(code)),
    abort: () => handler('process.abort()', ABORTED),
  })
}

/** Until the undo, a signal that the process sends itself only calls `handler`. */
export function holdOwnSignals(handler: ExitHandler): Undo {
  return intercept(process, 'kill', ({ args: [pid, signal = 'SIGTERM'], proceed }) =>
    Number(pid) === process.pid && signal !== 0 ? handler(`process.kill(${signal})`, undefined) : proceed(),
  )
}
