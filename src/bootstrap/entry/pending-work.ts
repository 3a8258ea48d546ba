// What keeps the process busy, for knowing when an entry has done all it will, and for saying what it waits on.
import type { ChildProcess } from 'node:child_process'
import { Socket } from 'node:net'
import { activeHandles } from '../../process/active-handles.ts'

type Counts = Map<string, number>

function activeResources(): Counts {
  const counts: Counts = new Map()
  for (const kind of process.getActiveResourcesInfo()) counts.set(kind, (counts.get(kind) ?? 0) + 1)
  return counts
}

/** Standard streams open on first use, and the app's output does not mean that it is busy. */
const IGNORED = /^(TTYWrap|PipeWrap|SimpleWriteWrap|CloseReq)$/

export interface PendingWork {
  /** The kinds of resource that have been opened since the start and are still active. */
  kinds(): string[]
  /** The same in words, where that is possible. */
  describe(): string | undefined
}

/** `unreachable` are the services that the app has failed to connect to: a driver that retries is mostly a timer. */
export function watchPendingWork(unreachable: string[]): PendingWork {
  const before = activeResources()
  const handlesBefore = new Set(activeHandles())
  const kinds = (): string[] =>
    [...activeResources()]
      .filter(([kind, count]) => !IGNORED.test(kind) && count > (before.get(kind) ?? 0))
      .map(([kind]) => kind)
  return {
    kinds,
    describe() {
      const found = activeHandles()
        .filter(handle => !handlesBefore.has(handle))
        .map(describeHandle)
      if (kinds().includes('GetAddrInfoReqWrap')) found.push('a DNS lookup')
      if (kinds().includes('Timeout'))
        found.push(
          unreachable.length > 0 ? `a timer, after failing to connect to ${unreachable.join(', ')}` : 'a timer',
        )
      return [...new Set(found.filter(Boolean))].join(', ') || undefined
    },
  }
}

function describeHandle(handle: unknown): string | undefined {
  if ((handle as { fd?: number }).fd === 0) return 'input on stdin'
  if (handle instanceof Socket) {
    if (handle.remoteAddress) return `a connection to ${handle.remoteAddress}:${handle.remotePort}`
    return handle.connecting ? 'a connection that is still being made' : undefined
  }
  const { spawnfile, pid } = handle as Partial<ChildProcess>
  return spawnfile && `the child process ${spawnfile} (${pid})`
}
