// Any of the processes that share a file may rotate it. It does so by renaming, under a lock, after looking again;
// a line that another process writes at that moment goes to the renamed file, and so is kept.
import { existsSync, readdirSync, renameSync, rmSync, type Stats } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import type { LogHandler } from '../state.ts'
import { strftime } from '../strftime.ts'
import { LogFile, type FileOptions } from './file.ts'
import { exclusively } from './lock.ts'

interface Rotation {
  isDue(current: Stats, text: string): boolean
  rotate(): void
}

function rotatingHandler(file: LogFile, { isDue, rotate }: Rotation): LogHandler {
  return {
    emit(_record, text) {
      const isDueNow = (): boolean => {
        const current = file.follow()
        return current.isFile() && isDue(current, text)
      }
      try {
        if (!isDueNow()) return
        exclusively(file.path, () => isDueNow() && rotate())
        // Takes up the new file, whichever process made it.
        isDueNow()
      } finally {
        // A file that cannot be rotated still takes the line.
        file.append(text)
      }
    },
    close: () => file.close(),
  }
}

/** Keeps `app.log.1` to `app.log.N`, newest first. As in Python, it never rotates when either number is 0. */
export function sizeRotatingHandler(options: FileOptions, maxBytes: number, backupCount: number): LogHandler {
  const backup = (number: number): string => (number === 0 ? options.path : `${options.path}.${number}`)
  return rotatingHandler(new LogFile(options), {
    isDue: ({ size }, text) =>
      maxBytes > 0 && backupCount > 0 && size > 0 && size + Buffer.byteLength(text) + 1 > maxBytes,
    rotate() {
      let free = 1
      while (free < backupCount && existsSync(backup(free))) free++
      for (; free > 0; free--) renameSync(backup(free - 1), backup(free))
    },
  })
}

export interface Period {
  milliseconds: number
  /** A time at which a period starts, as a clock that reads UTC would have it. */
  origin: number
  /** The `strftime` format of a backup's suffix. */
  suffix: string
  utc: boolean
}

/** Periods follow the clock, so that all processes agree on them. A `backupCount` of 0 keeps every backup. */
export function timeRotatingHandler(options: FileOptions, period: Period, backupCount: number): LogHandler {
  const { milliseconds, origin, suffix, utc } = period
  const startOf = (time: number): number => {
    const clock = utc ? time : time - new Date(time).getTimezoneOffset() * 60_000
    return Math.floor((clock - origin) / milliseconds) * milliseconds + origin
  }
  const file = new LogFile(options)
  let opened: Stats | undefined
  /** The period that the open file's lines belong to. */
  let start = 0
  return rotatingHandler(file, {
    isDue({ size, mtimeMs }) {
      if (size === 0) start = startOf(Date.now())
      else if (opened !== file.opened) start = startOf(mtimeMs)
      opened = file.opened
      return start < startOf(Date.now())
    },
    rotate() {
      const dated = `${file.path}.${strftime(suffix, new Date(start), true)}`
      let target = dated
      for (let number = 1; existsSync(target); number++) target = `${dated}.${number}`
      renameSync(file.path, target)
      if (backupCount > 0)
        for (const old of datedBackups(file.path).slice(0, -backupCount)) rmSync(old, { force: true })
    },
  })
}

function datedBackups(path: string): string[] {
  const prefix = `${basename(path)}.`
  return readdirSync(dirname(path))
    .filter(
      name =>
        name.startsWith(prefix) && /^\d{4}-\d\d-\d\d(_\d\d(-\d\d){0,2})?(\.\d+)?$/.test(name.slice(prefix.length)),
    )
    .sort()
    .map(name => join(dirname(path), name))
}
