import { readEntry, writeEntry } from '../../base/files/cache-files.ts'

/** Changes whenever the compiler's code or libraries do. The build fills it in. */
declare const COMPILER_ID: string

/** `compute()`, remembered on disk. An entry holds its whole `input`, so none is stale, whatever the files' dates say. */
export function cached<T>(slot: string, input: string, compute: () => T, isCurrent?: (stored: T) => boolean): T {
  const entry = readEntry(slot)?.toString()
  const key = `${JSON.stringify([COMPILER_ID, slot, input])}\n`
  if (entry?.startsWith(key)) {
    const stored = JSON.parse(entry.slice(key.length)) as T
    if (isCurrent?.(stored) ?? true) return stored
  }
  const value = compute()
  writeEntry(slot, Buffer.from(key + JSON.stringify(value)))
  return value
}
