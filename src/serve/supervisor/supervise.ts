import { holdSignals, onHangUp, type StopSignal } from '../stopping/signals.ts'
import type { WorkerProcess } from './worker-process.ts'

export interface Supervisor {
  /** Every worker process that has not ended. */
  readonly workers: Set<WorkerProcess>
  /** Settles only if serving cannot begin: to the exit status, or with the error. */
  run(): Promise<number>
  /** Runs the code that is now on disk. */
  renew(): void
  /** Starts nothing more and lets go of the sockets. */
  close(): unknown
}

/** Runs a supervisor under this process's signals. Resolves to the exit status once no worker is left. */
export async function supervise(supervisor: Supervisor): Promise<number> {
  let signal: StopSignal = 'SIGTERM'
  const stopped = new Promise<undefined>(resolve => {
    const stop = (heard: StopSignal): void => {
      signal = heard
      resolve(undefined)
    }
    holdSignals(stop)
    onHangUp(terminalClosed => (terminalClosed ? stop('SIGTERM') : supervisor.renew()))
  })
  process.on('exit', () => supervisor.workers.forEach(worker => worker.kill()))

  const [outcome] = await Promise.allSettled([Promise.race([supervisor.run(), stopped])])
  const closed = supervisor.close()
  const workers = [...supervisor.workers]
  await Promise.all([closed, ...workers.map(worker => worker.stop('shutdown', signal))])
  if (outcome.status === 'rejected') throw outcome.reason
  return outcome.value ?? (workers.every(worker => worker.endedWell) ? 0 : 1)
}
