// What ends a request before its response does.
import { once } from '../../bootstrap/compose/part.ts'

/** Milliseconds that busy code gets to come up for air. */
const GRACE = 300
/** Listening for Ctrl-C takes a watchdog, which costs more than a quick request. Until then it ends the process at once. */
const LISTEN_AFTER = 150

export const INTERRUPTED = 'Interrupted'
export const STALLED = 'The app has nothing left to do, and has not ended its response'

export interface Stopping {
  signal: AbortSignal
  /** From now on Ctrl-C ends the request, and the app is still closed. */
  listen(): Promise<void>
}

/** Call it when the request is about to be sent. */
export async function prepareStopping(maxTime: number | undefined): Promise<Stopping> {
  const controller = new AbortController()
  const interrupt = (): void => controller.abort(INTERRUPTED)
  const limit = maxTime
    ? { milliseconds: maxTime * 1000, message: `Stopped after ${maxTime} s (--max-time)` }
    : undefined
  // The app's own handlers would begin its shutdown under the request.
  process.removeAllListeners('SIGINT').removeAllListeners('SIGTERM').once('SIGTERM', interrupt)
  const listen = once(async () => {
    const { startWatchdog } = await import('../../process/watchdog.ts')
    process.once('SIGINT', interrupt)
    await startWatchdog(GRACE)(limit)
  })
  if (limit) {
    await listen()
    setTimeout(() => controller.abort(limit.message), Math.min(limit.milliseconds, 2 ** 31 - 1))
  } else setTimeout(listen, LISTEN_AFTER).unref()
  // No socket keeps the process alive, so it would otherwise end without a word.
  process.once('beforeExit', () => controller.abort(STALLED))
  return { signal: controller.signal, listen }
}
