// Preloaded into each process and thread of a command under `p coverage`. It writes a line for each request served.
import { randomUUID } from 'node:crypto'
import { openSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { outlineOf, type Outline } from './outline.ts'
import { observeRequests, type Exchange } from './requests.ts'

export interface LoggedRequest extends Pick<Exchange, 'method' | 'url' | 'lastRoute'> {
  headers: Record<string, string>
  status: number | null
  /** The number of its app's line among the file's outlines. */
  app: number | undefined
}

export type LogLine = { request: LoggedRequest } | { outline: Outline | undefined }

/** Routing may ask whether there are credentials, and never needs them. */
const CREDENTIAL = /^(?:cookie|(?:proxy-)?authorization)$/

export function logRequests(folder: string): void {
  // Taken now, since tests mock them.
  const [open, write, file] = [openSync, writeSync, join(folder, `${randomUUID()}.jsonl`)]
  const numbers = new WeakMap<object, number>()
  let [descriptor, outlines] = [-1, 0]
  function log(line: LogLine): void {
    if (descriptor < 0) descriptor = open(file, 'a')
    write(descriptor, `${JSON.stringify(line)}\n`)
  }
  observeRequests(({ method, url, headers: all, app, status = null, lastRoute }) => {
    try {
      if (app && !numbers.has(app)) {
        log({ outline: outlineOf(app) })
        numbers.set(app, outlines++)
      }
      const headers: Record<string, string> = {}
      for (const [name, value] of Object.entries(all))
        if (value !== undefined) headers[name] = CREDENTIAL.test(name) ? 'hidden' : String(value)
      log({ request: { method, url, headers, status, lastRoute, app: app && numbers.get(app) } })
    } catch {
      // A server may outlive the command and its folder, and must go on answering.
    }
  })
}
