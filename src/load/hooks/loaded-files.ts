// What the loader learns on the way. On Node 20 its hooks run in another thread, which sends the same reports here.
import { resolve } from 'node:path'
import { shared } from '../../base/keys.ts'
import type { Undo } from '../../process/patch.ts'

/** A report from another thread may arrive after the next save, so it has the `signature` that the file had when read. */
export type Report = { file: string; maps?: string[] | undefined; signature?: string | undefined }

interface Reports {
  files: Set<string>
  /** For each compiled file, the source map of each pass, last pass first. */
  maps: Map<string, string[]>
  listeners: Set<(report: Report) => void>
  /** Takes in what another thread has sent and the event loop has not yet delivered. */
  catchUp?: () => void
}

export const reports: Reports = shared('load.reports', () => ({
  files: new Set(),
  maps: new Map(),
  listeners: new Set(),
}))

export function reportFile(file: string, maps?: string[], signature?: string): void {
  if (maps) reports.maps.set(file, maps)
  else if (reports.files.has(file)) return
  reports.files.add(file)
  for (const listener of reports.listeners) listener({ file, maps, signature })
}

/** Every file that the loader has read or looked for in vain. */
export function loadedFiles(): string[] {
  reports.catchUp?.()
  return [...reports.files]
}

/** Hears of each of those files once, past ones included. */
export function onFileLoaded(callback: (file: string, signature?: string) => void): Undo {
  const heard = new Set(loadedFiles())
  for (const file of heard) callback(file)
  const listener = ({ file, signature }: Report): void => {
    if (!heard.has(file)) callback(file, signature)
    heard.add(file)
  }
  reports.listeners.add(listener)
  return () => void reports.listeners.delete(listener)
}

/** Has `p serve --reload` restart the app when this file changes or appears. Elsewhere it has no effect. */
export function reloadOnChange(file: string): void {
  reportFile(resolve(file))
}
