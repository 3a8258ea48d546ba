// What ends a request before its response does.

export const INTERRUPTED = 'Interrupted'
export const STALLED = 'The app has nothing left to do, and has not ended its response'

export function stopSignal(maxTime: number | undefined): AbortSignal {
  const controller = new AbortController()
  if (maxTime)
    setTimeout(() => controller.abort(`Stopped after ${maxTime} s (--max-time)`), Math.min(maxTime * 1000, 2 ** 31 - 1))
  // The app's own handlers would begin its shutdown under the request.
  for (const name of ['SIGINT', 'SIGTERM'] as const)
    process.removeAllListeners(name).once(name, () => controller.abort(INTERRUPTED))
  // No socket keeps the process alive, so it would otherwise end without a word.
  process.once('beforeExit', () => controller.abort(STALLED))
  return controller.signal
}
