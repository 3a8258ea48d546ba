import cluster from 'node:cluster'
import { Worker } from 'node:worker_threads'

// Runs in a thread, so that it works while the app is caught in an endless loop: an orphan must show a pulse.
const WATCHDOG = `
  const { supervisor, pulse } = require('node:worker_threads').workerData
  const timer = setInterval(() => {
    try {
      if (process.ppid === supervisor) return process.kill(supervisor, 0)
    } catch {}
    clearInterval(timer)
    setInterval(() => Atomics.exchange(pulse, 0, 0) || process.kill(process.pid, 'SIGKILL'), 3000)
  }, 500)
`

/** Calls `stop` when the supervisor has gone, however it went. A process that is deaf to that is killed. */
export function outliveNoSupervisor(stop: () => void): void {
  // Without this, a cluster's worker exits on the spot and drops its requests.
  if (cluster.worker) cluster.worker.exitedAfterDisconnect = true
  process.once('disconnect', stop)
  if (!process.connected) stop()
  const pulse = new Int32Array(new SharedArrayBuffer(4))
  process.once('disconnect', () => setInterval(() => Atomics.add(pulse, 0, 1), 100).unref())
  new Worker(WATCHDOG, { eval: true, execArgv: [], env: {}, workerData: { supervisor: process.ppid, pulse } }).unref()
}
