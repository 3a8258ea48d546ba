// Runs an entry as Node would, and decides when it has got as far as it is going to.
import { createRequire } from 'node:module'
import { rereadNodePath } from '../../process/commonjs-loader.ts'
import {
  importFile,
  importSpecModule,
  isFile,
  isInstalled,
  loadedFiles,
  readSource,
  type Exports,
  type Spec,
} from '../../load/index.ts'
import { isWebServer, type ListenCapture } from './listen-capture.ts'
import type { LoadGuard } from './load-guard.ts'

const MAY_LISTEN = /\.listen\s*\(|\bserve\s*\(/
const POLL_MS = 10
/** How long an entry that exports its app gets to reach `listen`, and one that has listened to finish its top level. */
const GRACE_MS = 3000
/** How long an entry may sit among nothing but timers, when none of the user's files could call `listen`. */
const TIMERS_MS = 1000
const FAILED_MS = 500

export interface Running {
  guard: LoadGuard
  capture: ListenCapture
}

export const hasListened = ({ capture }: Running): boolean => capture.servers.some(({ server }) => isWebServer(server))

/** Makes `file` look like the script that Node was started with. Returns the undoing. */
export function poseAsMain(file: string): () => void {
  const { argv, mainModule } = process
  process.argv = [argv[0]!, file]
  const undoCluster = !isInstalled(file) && /\bcluster\b/.test(readSource(file)) ? poseAsWorker() : undefined
  return () => {
    Object.assign(process, { argv, mainModule })
    undoCluster?.()
  }
}

/** An entry that forks in the primary has its app in the worker's branch, and real forks would bind its port. */
function poseAsWorker(): (() => void) | undefined {
  const cluster = createRequire(import.meta.url)('node:cluster') as { isPrimary: boolean }
  if (!cluster.isPrimary) return undefined
  Object.assign(cluster, { isPrimary: false, isMaster: false, isWorker: true, worker: { id: 1, process } })
  return () => void Object.assign(cluster, { isPrimary: true, isMaster: true, isWorker: false, worker: undefined })
}

/** Does what Node does before it runs an entry. It has read `NODE_PATH` already, but a script or `.env` may set that. */
export async function preload(specs: Spec[], { guard }: Running): Promise<void> {
  if (process.env.NODE_PATH) rereadNodePath()
  for (const spec of specs) await guard.race(importSpecModule(spec))
}

/** The entry's exports; none if it listens and then awaits something without end, such as a stop signal. */
export async function runEntry(file: string, asMain: boolean, running: Running): Promise<Exports> {
  let exports: Exports | undefined
  let listenedAt = Infinity
  const imported = importFile(file, { asMain }).then(result => void (exports = result))
  await waitUntil(running, imported, (elapsed, idle) => {
    if (!asMain || !hasListened(running)) return false
    listenedAt = Math.min(listenedAt, elapsed)
    return idle || elapsed - listenedAt > GRACE_MS
  })
  return exports ?? {}
}

/** Waits for a `listen` that the entry's asynchronous start-up may still reach. */
export async function awaitListen(file: string, hasExport: boolean, running: Running): Promise<void> {
  const { guard, capture } = running
  if (!hasListened(running) && (!hasExport || MAY_LISTEN.test(readSource(file)))) {
    guard.step.doing = 'its start-up, which has not yet called listen(),'
    const listened = new Promise<void>(resolve => (capture.onListening = () => hasListened(running) && resolve()))
    let quietPolls = 0
    let couldListen: boolean | undefined
    const seemsDone = (elapsed: number, idle: boolean): boolean => {
      const busy = guard.pending.kinds()
      quietPolls = busy.length === 0 ? quietPolls + 1 : 0
      if (idle || hasExport) return idle || quietPolls > 2 || elapsed > GRACE_MS
      if (elapsed < TIMERS_MS || busy.some(kind => kind !== 'Timeout')) return false
      return !(couldListen ??= usersFilesMayListen())
    }
    await waitUntil(running, listened, (elapsed, idle) => seemsDone(elapsed, idle) && guard.waitingOn() === undefined)
  }
  // Lets the callback of `listen` run, and whatever follows it at once: more routes, another server, a throw.
  await guard.race(new Promise(resolve => setImmediate(resolve)))
}

export function usersFilesMayListen(): boolean {
  return loadedFiles().some(file => !isInstalled(file) && isFile(file) && MAY_LISTEN.test(readSource(file)))
}

/** Waits for `work`, or until `enough` says so. `idle` means that the event loop has nothing left to do. */
async function waitUntil(
  { guard }: Running,
  work: Promise<void>,
  enough: (elapsed: number, idle: boolean) => boolean,
): Promise<void> {
  const started = Date.now()
  let poll: NodeJS.Timeout | undefined
  let failedPolls = 0
  const givenUp = new Promise<void>((resolve, reject) => {
    poll = setInterval(() => {
      // An entry may catch its own failure and live on, kept alive by a driver that retries.
      failedPolls = guard.knownFailure() ? failedPolls + 1 : 0
      if (failedPolls * POLL_MS > FAILED_MS) reject(guard.knownFailure())
      else if (enough(Date.now() - started, false)) resolve()
    }, POLL_MS).unref()
    guard.onIdle = () => {
      guard.onIdle = undefined
      if (enough(Date.now() - started, true)) resolve()
    }
  })
  try {
    await guard.race(Promise.race([work, givenUp]))
  } finally {
    clearInterval(poll)
    guard.onIdle = undefined
  }
}
