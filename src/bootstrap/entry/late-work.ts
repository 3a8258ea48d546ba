// Start-up may go on after `listen`, and add routes. What it began is waited for, or else named as a doubt.
import type { Socket } from 'node:net'
import { formatPlace, framesAbove, isUsersFile, originalSite, type Site } from '../../base/index.ts'
import type { Doubt } from '../../model/index.ts'
import { onFileRead } from '../../process/environment.ts'
import { undoAll, type Undo } from '../../process/patch.ts'
import { onTimerSet } from '../../process/timers.ts'
import type { LoadGuard } from './load-guard.ts'

/** A timer that is due later than this is not waited for. */
const LONGEST_TIMER_MS = 1000
const LONGEST_WAIT_MS = 3000
/** A line that has set so many timers in a row is a loop that goes on for as long as the app does. */
const TURNS_OF_A_LOOP = 20
/** Resources that end by themselves: files, look-ups, connecting, a stand-in's answer. */
const ENDS_BY_ITSELF = /Req|Immediate|ConnectWrap|ShutdownWrap|WriteWrap/
const ON_FILES = /^(?:FSReq|CloseReq)/
/** Newer Nodes read a whole file as one job, which is not among the active resources. */
const HIDES_READS = Number.parseInt(process.versions.node, 10) > 24
const IMPORTS_ON_A_THREAD = !('registerHooks' in process.getBuiltinModule('node:module'))

interface UsersTimer {
  site: Site
  due: number
  isPending(): boolean
}

export interface LateWork {
  /** Resolves when start-up has nothing more under way, or to a doubt about what it still has. */
  settle(guard: LoadGuard, connections: ReadonlySet<Socket>): Promise<Doubt | undefined>
  stop: Undo
}

export function watchLateWork(): LateWork {
  const timers: UsersTimer[] = []
  const turns = new Map<string, number>()
  let reads = 0
  const stopCounting = HIDES_READS ? [onFileRead(() => (reads++, () => void reads--))] : []
  const stopTiming = onTimerSet(({ milliseconds, isPending }, callee) => {
    const [frame] = framesAbove(callee, 1)
    const file = frame?.getFileName()
    if (!isUsersFile(file)) return
    const site = originalSite(file, frame!.getLineNumber() ?? 1, frame!.getColumnNumber() ?? 1)
    const key = formatPlace(site)
    turns.set(key, (turns.get(key) ?? 0) + 1)
    if (turns.get(key)! <= TURNS_OF_A_LOOP) timers.push({ site, due: Date.now() + milliseconds, isPending })
  })

  async function settle(guard: LoadGuard, connections: ReadonlySet<Socket>): Promise<Doubt | undefined> {
    const deadline = Date.now() + LONGEST_WAIT_MS
    const awaitsAnswer = answerWatcher()
    let portsIdleAt = Date.now()
    for (let quietTurns = 0; ;) {
      const now = Date.now()
      const pending = timers.filter(timer => timer.isPending())
      const asking = [...connections].filter(awaitsAnswer)[0]
      // Work on files counts even if as much was under way before the load, since that has ended long ago.
      const kinds = [...guard.pending.kinds(), ...process.getActiveResourcesInfo().filter(kind => ON_FILES.test(kind))]
      // On Node 20 an import shows only as a port to the hooks' thread. One that stays open is a worker's.
      if (!kinds.includes('MessagePort')) portsIdleAt = now
      const mayBeImporting =
        IMPORTS_ON_A_THREAD && kinds.includes('MessagePort') && now - portsIdleAt < LONGEST_TIMER_MS
      const isBusy =
        reads > 0 ||
        mayBeImporting ||
        asking !== undefined ||
        kinds.some(kind => ENDS_BY_ITSELF.test(kind) || kind === 'ProcessWrap') ||
        pending.some(({ due }) => due - now <= LONGEST_TIMER_MS && due < deadline)
      quietTurns = isBusy ? 0 : quietTurns + 1
      if (quietTurns > 1 || now > deadline) {
        const [timer] = pending
        if (timer)
          return doubtAbout(`a timer (${formatPlace(timer.site)})`, 'If it adds none, call unref() on it.', timer.site)
        return isBusy ? doubtAbout(guard.pending.describe() ?? 'work', '', null) : undefined
      }
      await guard.race(new Promise(resolve => (isBusy ? setTimeout(resolve, 2) : setImmediate(resolve))))
    }
  }
  return { settle, stop: undoAll([stopTiming, ...stopCounting]) }
}

/** Tells whether a connection is being made, or has sent something since it last received. */
function answerWatcher(): (socket: Socket) => boolean {
  const seen = new WeakMap<Socket, { read: number; written: number; awaits: boolean }>()
  return socket => {
    const { bytesRead: read, bytesWritten: written, connecting } = socket
    const last = seen.get(socket) ?? { read: 0, written: 0, awaits: false }
    const awaits = read > last.read ? false : written > last.written || last.awaits
    seen.set(socket, { read, written, awaits })
    return connecting || awaits
  }
}

function doubtAbout(what: string, remedy: string, site: Site | null): Doubt {
  const message = `The list may be incomplete: start-up still waits on ${what}, and routes that it adds then are missing. ${remedy}`
  return { kind: 'incomplete', message: message.trim(), site }
}
