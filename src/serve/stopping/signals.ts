import { constants } from 'node:os'
import { isatty } from 'node:tty'
import { exit } from '../../process/exit.ts'

export type StopSignal = 'SIGINT' | 'SIGTERM'

const STOP_SIGNALS: unknown[] = ['SIGINT', 'SIGTERM']
/** npm and the like pass on a Ctrl-C that the terminal has already delivered. So soon, it is not a second one. */
const ECHO_WINDOW = 50

/** Milliseconds after Ctrl-C within which a process must stir, or be taken as caught in a loop. */
export const BUSY_GRACE = 2000

export const endAtOnce = (signal: StopSignal): never => exit(128 + constants.signals[signal])

/** SIGHUP is sent on purpose, or by a terminal that is closed, and then nobody is left to stop us. */
export function onHangUp(listener: (terminalClosed: boolean) => void): void {
  const hadTerminal = isatty(2)
  process.on('SIGHUP', () => listener(hadTerminal && !isatty(2)))
}

export interface HeldSignals {
  /** Runs the app's own handlers for a signal. False when it has none. */
  release(signal: StopSignal): boolean
}

/**
 * Takes SIGINT and SIGTERM, and keeps them from the app's own handlers until `release`: most of those end the process,
 * which would cut off the requests in flight. A second signal ends the process.
 */
export function holdSignals(onFirst: (signal: StopSignal) => void): HeldSignals {
  let firstAt: number | undefined
  function hear(signal: StopSignal): void {
    if (firstAt === undefined) {
      firstAt = performance.now()
      onFirst(signal)
    } else if (performance.now() - firstAt > ECHO_WINDOW) endAtOnce(signal)
  }

  const emit = process.emit as (...args: unknown[]) => boolean
  process.emit = function (this: unknown, ...args: unknown[]) {
    if (!STOP_SIGNALS.includes(args[0])) return emit.apply(this, args)
    hear(args[0] as StopSignal)
    return true
  } as typeof process.emit
  for (const signal of STOP_SIGNALS as StopSignal[]) {
    // Node binds `emit` when a signal gets its first listener, so those of preloaded modules are added anew.
    const earlier = process.rawListeners(signal) as (() => void)[]
    process.removeAllListeners(signal)
    for (const listener of [hear, ...earlier]) process.on(signal, listener)
  }

  return {
    release(signal) {
      // Some libraries act only when theirs are the only listeners.
      process.off(signal, hear)
      return emit.call(process, signal, signal, constants.signals[signal])
    },
  }
}
