import { createContext, runInContext } from 'node:vm'

const watchdog = createContext({})

/** Lets Ctrl-C end an endless loop: for that long, the terminal sends the signal and `node:vm` listens for it. */
export async function interruptibly<T>(work: () => Promise<T>): Promise<T> {
  process.stdin.setRawMode(false)
  try {
    return runInContext('work()', Object.assign(watchdog, { work }), {
      breakOnSigint: true,
      displayErrors: false,
    }) as Promise<T>
  } catch (error) {
    for (const stream of [process.stdout, process.stderr]) finishCutWrite(stream)
    throw error
  } finally {
    process.stdin.setRawMode(true)
  }
}

/** A loop that prints is mostly stopped inside a write, and the stream would wait for the end of that for ever. */
function finishCutWrite(stream: NodeJS.WriteStream): void {
  const state = (stream as unknown as { _writableState: { writing: boolean; onwrite(): void } })._writableState
  // A terminal is written to synchronously, so no write of its can be under way.
  if (stream.isTTY && state.writing) state.onwrite()
}
