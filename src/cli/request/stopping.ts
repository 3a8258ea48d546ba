// What ends a request before its response does.
import { startWatchdog } from '../../process/watchdog.ts'

/** Milliseconds that busy code gets to come up for air. */
const GRACE = 300

export const INTERRUPTED = 'Interrupted'
export const STALLED = 'The app has nothing left to do, and has not ended its response'

/** Call it before the app loads, and its result when the request is about to be sent. */
export function prepareStopping(maxTime: number | undefined): () => Promise<AbortSignal> {
  const armWatchdog = startWatchdog(GRACE)
  const limit = maxTime
    ? { milliseconds: maxTime * 1000, message: `Stopped after ${maxTime} s (--max-time)` }
    : undefined
  return async () => {
    const controller = new AbortController()
    // The app's own handlers would begin its shutdown under the request.
    for (const name of ['SIGINT', 'SIGTERM'] as const)
      process.removeAllListeners(name).once(name, () => controller.abort(INTERRUPTED))
    await armWatchdog(limit)
    if (limit) setTimeout(() => controller.abort(limit.message), Math.min(limit.milliseconds, 2 ** 31 - 1))
    // No socket keeps the process alive, so it would otherwise end without a word.
    process.once('beforeExit', () => controller.abort(STALLED))
    return controller.signal
  }
}
