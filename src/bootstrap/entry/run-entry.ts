// Runs an entry as Node would, and decides when it has got as far as it is going to.
import { callsListen } from '../../discover/server-signs.ts'
import { keepMainModule, poseAsClusterWorker, setArguments } from '../../process/main-script.ts'
import { undoAll, type Undo } from '../../process/patch.ts'
import { rereadNodePath } from '../../process/commonjs-loader.ts'
import {
  importFile,
  importsOf,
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

let entryArguments = { args: [] as string[], forGood: false }

/** Unless they are `forGood`, the caller has its own `process.argv` back once the app has loaded. */
export function setEntryArguments(args: string[], { forGood }: { forGood: boolean }): void {
  entryArguments = { args, forGood }
  if (forGood) setArguments(process.argv[1]!, args)
}

/** Makes `file` look like the script that Node was started with. */
export function poseAsMain(file: string): Undo {
  const restoreArguments = setArguments(file, entryArguments.args)
  const undos = [keepMainModule(), ...(entryArguments.forGood ? [] : [restoreArguments])]
  // An entry that forks in the primary has its app in the worker's branch, and real forks would bind its port.
  const mayFork = !isInstalled(file) && /\bcluster\b/.test(readSource(file))
  if (mayFork && importsOf(file).some(name => /(?:^|[/:])cluster\b/.test(name))) undos.push(poseAsClusterWorker())
  return undoAll(undos)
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
  if (!hasListened(running) && (!hasExport || callsListen(file))) {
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
    await waitUntil(
      running,
      listened,
      (elapsed, idle) => seemsDone(elapsed, idle) && guard.waitingOn() === undefined,
      hasExport,
    )
  }
  // Lets the callback of `listen` run, and whatever follows it at once: more routes, another server, a throw.
  await guard.race(new Promise(resolve => setImmediate(resolve)))
}

export function usersFilesMayListen(): boolean {
  return loadedFiles().some(file => !isInstalled(file) && isFile(file) && callsListen(file))
}

/**
 * Waits for `work`, or until `enough` says so. `idle` means that the event loop has nothing left to do, which a
 * test runner takes for the end: `keepsLoopAlive` is for a wait that can end without it.
 */
async function waitUntil(
  { guard }: Running,
  work: Promise<void>,
  enough: (elapsed: number, idle: boolean) => boolean,
  keepsLoopAlive = false,
): Promise<void> {
  const started = Date.now()
  let poll: NodeJS.Timeout | undefined
  let failedPolls = 0
  const givenUp = new Promise<void>((resolve, reject) => {
    poll = setInterval(() => {
      // It is not among the work that keeps the entry busy.
      poll!.unref()
      // An entry may catch its own failure and live on, kept alive by a driver that retries.
      failedPolls = guard.knownFailure() ? failedPolls + 1 : 0
      if (failedPolls * POLL_MS > FAILED_MS) reject(guard.knownFailure())
      else if (enough(Date.now() - started, false)) resolve()
      if (keepsLoopAlive) poll!.ref()
    }, POLL_MS)
    if (!keepsLoopAlive) poll.unref()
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
