import { runInNewContext } from 'node:vm'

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
