import { mkdirSync, readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'

const DAY = 24 * 60 * 60 * 1000
const KEPT_DAYS = 30
let swept = false

export function cacheFolder(): string {
  const { P_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env
  return P_CACHE_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'pyramidion')
}

/**
 * `compute()`, remembered on disk. An entry holds its whole `input` and a checksum, so a stale or damaged one is
 * only a miss, whatever the files' dates say. A cache that cannot be read or written is no error.
 */
export function cached<T>(slot: string, input: string, compute: () => T): T {
  const name = `${crc32(slot).toString(36)}.compiled`
  try {
    const entry = readFileSync(join(cacheFolder(), name))
    const body = entry.subarray(entry.indexOf(10) + 1)
    if (Number.parseInt(entry.toString('latin1', 0, 11), 10) === crc32(body)) {
      const [storedInput, value] = JSON.parse(body.toString()) as [string, T]
      if (storedInput === input) return value
    }
  } catch {
    // A miss.
  }
  const value = compute()
  try {
    store(name, JSON.stringify([input, value]))
  } catch {
    // The next run compiles again.
  }
  return value
}

function store(name: string, body: string): void {
  const folder = cacheFolder()
  if (!swept) {
    swept = true
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    sweep(folder)
  }
  const draft = join(folder, `${name}.${process.pid}`)
  writeFileSync(draft, `${crc32(body)}\n${body}`)
  renameSync(draft, join(folder, name))
}

/** Once a day, drops old entries, so that those of deleted projects do not pile up. */
function sweep(folder: string): void {
  const age = (name: string): number =>
    Date.now() - (statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0)
  if (age('swept') < DAY) return
  writeFileSync(join(folder, 'swept'), '')
  for (const name of readdirSync(folder)) {
    if (/^[a-z\d]{1,7}\.compiled(\.\d+)?$/.test(name) && age(name) > KEPT_DAYS * DAY)
      rmSync(join(folder, name), { force: true })
  }
}
