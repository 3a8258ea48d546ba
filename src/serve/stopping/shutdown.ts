import { flushLogging } from '../../logging/index.ts'
import type { DrainOptions } from '../server/connections.ts'
import type { ServedApp } from '../server/served-app.ts'
import type { HeldSignals, StopSignal } from './signals.ts'

export interface Shutdown extends DrainOptions {
  /** For the app's own handlers. Undefined when the app closed its server itself. */
  signal: StopSignal | undefined
  /** Milliseconds for all of it. */
  deadline: number
  /** Milliseconds for the app's signal handlers alone. */
  handlers?: number | undefined
  /** For the WebSockets that the app leaves open. */
  closeCode: number
  /** Runs between the last request and the closer. */
  drained?(): unknown
  problem(text: string): void
}

/** The usual waits within a deadline, which leave the closer at least half of it. */
export function waitsWithin(deadline: number): Pick<Shutdown, 'deadline' | 'linger' | 'streams' | 'headers'> {
  const quarter = Math.min(30_000, deadline / 4)
  return { deadline, linger: Math.min(500, deadline / 2), streams: quarter, headers: quarter }
}

/**
 * Finishes the requests in flight, runs the closer and then the app's own signal handlers. Resolves to the exit
 * status.
 */
export async function shutDown(app: ServedApp, signals: HeldSignals, how: Shutdown): Promise<number> {
  // Last of all, since the app may have a farewell or a code of its own.
  process.once('exit', () => app.closeWebSockets(how.closeCode))
  let step = 'requests were still in flight'
  let timer: NodeJS.Timeout | undefined
  const overdue = new Promise<number>(resolve => {
    timer = setTimeout(() => {
      how.problem(`Stopped after ${how.deadline / 1000} s (shutdown_timeout): ${step}.`)
      resolve(1)
    }, how.deadline)
  })

  async function steps(): Promise<number> {
    await app.drain(how)
    await how.drained?.()
    step = 'the app was still closing'
    const [closing] = await Promise.allSettled([app.close()])
    await flushLogging()
    step = `the app's ${how.signal ?? 'close'} handler had not ended the process`
    timer!.unref()
    if (!(await appEnds(signals, how))) how.problem(`Stopped after ${how.handlers! / 1000} s: ${step}.`)
    if (closing.status === 'rejected') throw closing.reason
    return Number(process.exitCode ?? 0)
  }

  try {
    return await Promise.race([steps(), overdue])
  } finally {
    clearTimeout(timer)
    await flushLogging()
  }
}

/**
 * A handler cannot say that it is done but by ending the process, or by leaving it nothing to do. False if it does
 * neither in time.
 */
function appEnds(signals: HeldSignals, { signal, handlers }: Shutdown): Promise<boolean> {
  return new Promise(resolve => {
    // Many end by raising the signal again, which would skip the rest of our clean-up.
    const kill = process.kill.bind(process)
    process.kill = (pid, sent) => {
      if (pid !== process.pid || sent === 0) return kill(pid, sent)
      resolve(true)
      return true
    }
    if (signal && !signals.release(signal)) return resolve(true)
    process.once('beforeExit', () => resolve(true))
    process.channel?.unref()
    process.stdin.pause().unref?.()
    if (handlers !== undefined) setTimeout(resolve, handlers, false).unref()
  })
}
