// The files of our caches. One that cannot be read or written is never an error, and a damaged one is only a miss.
import { mkdirSync, readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'

const DAY = 24 * 60 * 60 * 1000
const KEPT_DAYS = 30
/** Ours, and those that Node's own compile cache keeps below `v8`. */
const ENTRY = /^[a-z\d]{1,7}\.compiled(\.\d+)?$|^v8[\\/].+[\\/][\da-f]{8}$/
let swept = false
let folder: string | undefined

export function cacheFolder(): string {
  if (folder) return folder
  const { P_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env
  return (folder = P_CACHE_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'pyramidion'))
}

/** Two slots may share a file, so an entry has to say what it is for. */
const fileOf = (slot: string): string => join(cacheFolder(), `${crc32(slot).toString(36)}.compiled`)

export function readEntry(slot: string): Buffer | undefined {
  try {
    const entry = readFileSync(fileOf(slot))
    const body = entry.subarray(4)
    return body.length > 0 && entry.readUInt32BE() === crc32(body) ? body : undefined
  } catch {
    return undefined
  }
}

export function writeEntry(slot: string, body: Buffer): void {
  const checksum = Buffer.alloc(4)
  checksum.writeUInt32BE(crc32(body))
  try {
    if (!swept) {
      swept = true
      mkdirSync(cacheFolder(), { recursive: true, mode: 0o700 })
      sweep(cacheFolder())
    }
    const draft = `${fileOf(slot)}.${process.pid}`
    writeFileSync(draft, Buffer.concat([checksum, body]))
    renameSync(draft, fileOf(slot))
  } catch {
    // The next run does the work again.
  }
}

/** Once a day, drops old entries, so that those of deleted projects do not pile up. */
function sweep(folder: string): void {
  const age = (name: string): number =>
    Date.now() - (statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0)
  if (age('swept') < DAY) return
  writeFileSync(join(folder, 'swept'), '')
  const names = readdirSync(folder)
  const below = names.includes('v8') ? readdirSync(join(folder, 'v8'), { recursive: true, encoding: 'utf8' }) : []
  for (const name of [...names, ...below.map(each => join('v8', each))]) {
    if (ENTRY.test(name) && age(name) > KEPT_DAYS * DAY) rmSync(join(folder, name), { force: true })
  }
}
