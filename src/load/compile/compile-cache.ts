import { readEntry, writeEntry } from '../cache/cache-files.ts'

/** Changes whenever the compiler's code or libraries do. The build fills it in. */
declare const COMPILER_ID: string

/** `compute()`, remembered on disk. An entry holds its whole `input`, so none is stale, whatever the files' dates say. */
export function cached<T>(slot: string, input: string, compute: () => T): T {
  const entry = readEntry(slot)?.toString()
  const key = `${JSON.stringify([COMPILER_ID, slot, input])}\n`
  if (entry?.startsWith(key)) return JSON.parse(entry.slice(key.length)) as T
  const value = compute()
  writeEntry(slot, Buffer.from(key + JSON.stringify(value)))
  return value
}
