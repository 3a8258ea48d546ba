import { spawnSync, type ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { readFileSync, readdirSync } from 'node:fs'

const GRACE = 1000
const children = new Set<ChildProcess>()

/** From now on, what this process starts ends when it exits. `onChange` hears the ids of its running children. */
export function endChildrenAtExit(onChange?: (pids: number[]) => void): void {
  const pids = (): number[] => [...children].flatMap(child => child.pid ?? [])
  subscribe('child_process', message => {
    const child = (message as { process: ChildProcess }).process
    const forget = (): void => void (children.delete(child) && onChange?.(pids()))
    children.add(child)
    child
      .once('spawn', () => onChange?.(pids()))
      .once('exit', forget)
      .once('close', forget)
  })
  process.on('exit', () => endProcessTrees(pids()))
}

/** Lets a child outlive this process. */
export function disown(child: ChildProcess): void {
  children.delete(child)
  child.unref()
}

/**
 * Asks these processes and all beneath them to end, and kills those that do not. Blocks, since it has to work during
 * `exit`.
 */
export function endProcessTrees(roots: number[], grace = GRACE): void {
  if (roots.length === 0) return
  if (process.platform === 'win32') {
    return void spawnSync('taskkill', ['/T', '/F', ...roots.flatMap(pid => ['/PID', String(pid)])], { stdio: 'ignore' })
  }
  let left = withDescendants(roots)
  if (grace > 0) signal(left, 'SIGTERM')
  for (const until = Date.now() + grace; left.length > 0 && Date.now() < until; left = withDescendants(left)) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10)
  }
  signal(left, 'SIGKILL')
}

function signal(pids: number[], name: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, name)
    } catch {
      // It has ended meanwhile.
    }
  }
}

function withDescendants(roots: number[]): number[] {
  const table = runningProcesses()
  if (table.size === 0) return roots
  const found = new Set(roots.filter(pid => table.has(pid)))
  for (const ancestor of found) {
    for (const [pid, parent] of table) if (parent === ancestor) found.add(pid)
  }
  return [...found]
}

/** Each process with its parent, but for those that have ended and only wait to be collected. */
function runningProcesses(): Map<number, number> {
  // Small container images have no `ps`.
  const rows = process.platform === 'linux' ? rowsFromProc() : rowsFromPs()
  return new Map(
    rows.filter(([, state]) => state && !state.startsWith('Z')).map(([pid, , parent]) => [Number(pid), Number(parent)]),
  )
}

function rowsFromProc(): string[][] {
  return readdirSync('/proc')
    .filter(name => /^\d+$/.test(name))
    .map(pid => {
      try {
        const stat = readFileSync(`/proc/${pid}/stat`, 'latin1')
        return [pid, ...stat.slice(stat.lastIndexOf(')') + 2).split(' ', 2)]
      } catch {
        return []
      }
    })
}

function rowsFromPs(): string[][] {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'stat=', '-o', 'ppid='], { encoding: 'latin1' })
  return (stdout ?? '').split('\n').map(line => line.trim().split(/\s+/))
}
