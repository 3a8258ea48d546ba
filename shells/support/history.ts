// One file per project, a line per entry, oldest first. It is only appended to, so two shells lose nothing of each other's.
import { createHash } from 'node:crypto'
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { basename, dirname, join } from 'node:path'

export const HISTORY_SIZE = 1000

export interface History {
  /** Newest first. */
  lines: string[]
  add(line: string): void
}

export function openHistory(projectFolder: string, warn: (message: string) => void): History {
  const state = process.env.XDG_STATE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.local', 'state')
  const id = createHash('sha256').update(projectFolder).digest('hex').slice(0, 12)
  const file = join(state, 'pyramidion', 'history', `${basename(projectFolder)}-${id}`)
  const lines = readLines(file).slice(-HISTORY_SIZE).toReversed()
  let last = lines[0]
  let isWritable = true
  return {
    lines,
    add(line) {
      // As in other shells, a leading space keeps a line, such as one with a password, off the disk.
      if (!isWritable || line === last || /^(\s|$)/.test(line)) return
      last = line
      try {
        mkdirSync(dirname(file), { recursive: true, mode: 0o700 })
        appendFileSync(file, `${line}\n`, { mode: 0o600 })
      } catch (error) {
        isWritable = false
        warn(`History is not saved: ${(error as Error).message}`)
      }
    },
  }
}

function readLines(file: string): string[] {
  try {
    return readFileSync(file, 'utf8').split(/\r?\n/).filter(Boolean)
  } catch {
    return []
  }
}
