import { mkdirSync, rmSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'

const STALE_MS = 10_000
const LONGEST_WAIT_MS = 250
const sleeper = new Int32Array(new SharedArrayBuffer(4))

/** Runs `work` while no other process does for this file, or not at all if another keeps the lock for long. */
export function exclusively(file: string, work: () => void): void {
  const lock = join(dirname(file), `.${basename(file)}.lock`)
  if (!acquire(lock)) return
  try {
    work()
  } finally {
    rmSync(lock, { recursive: true, force: true })
  }
}

function acquire(lock: string): boolean {
  for (;;) {
    try {
      mkdirSync(lock)
      return true
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
    }
    // Waiting goes by the lock's age, so that one left by a killed process does not hold up every line.
    const age = Math.abs(Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()))
    if (age > STALE_MS) rmSync(lock, { recursive: true, force: true })
    else if (age > LONGEST_WAIT_MS) return false
    else Atomics.wait(sleeper, 0, 0, 1)
  }
}
