const WINDOW_MS = 300
const BUSY_SHARE = 0.15

/** The processor time of all threads, in milliseconds: a compiler may be at work in another. */
function workSoFar(): number {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

/** Calls back once, the first time after `delay` that the process is waiting and not working. Returns the cancelling. */
export function whenIdleAfter(delay: number, callback: () => void): () => void {
  let timer = setTimeout(watch, delay).unref()
  function watch(): void {
    const before = workSoFar()
    timer = setTimeout(() => (workSoFar() - before < WINDOW_MS * BUSY_SHARE ? callback() : watch()), WINDOW_MS).unref()
  }
  return () => clearTimeout(timer)
}
