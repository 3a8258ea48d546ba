import { messageOf, printable } from '../base/index.ts'
import { shared } from '../base/keys.ts'
import type { Logger } from './logger.ts'
import type { LogCaller, LogRecord } from './record.ts'

/** Takes records somewhere. `text` is the formatted record, without a final line break. */
export interface LogHandler {
  emit(record: LogRecord, text: string): unknown
  flush?(): unknown
  close?(): unknown
}

export type Formatter = (record: LogRecord) => string
export type LogFilter = (record: LogRecord) => unknown

/** A handler with what was configured around it. */
export interface Outlet {
  name: string
  handler: LogHandler
  level: number
  format: Formatter
  filters: LogFilter[]
  /** Its last failure, so that one which lasts is reported once. */
  failure?: string | undefined
}

interface LoggingState {
  loggers: Map<string, Logger>
  /** Those that the deployment file set up. */
  outlets: Outlet[]
  /** What asynchronous handlers have yet to finish. */
  pending: Set<Promise<unknown>>
  /** Set when a format shows where the call was made, which is too costly to find out otherwise. */
  findCaller?: (() => LogCaller | undefined) | undefined
}

export const state: LoggingState = shared('logging', () => ({ loggers: new Map(), outlets: [], pending: new Set() }))

/** The file of each built-in handler that has one. */
export const logFiles = new WeakMap<LogHandler, string>()

/** The files that the log goes to, if it goes nowhere else. */
export function soleLogFiles(): string[] {
  const files = state.outlets.map(({ handler }) => logFiles.get(handler))
  return files.every(file => file !== undefined) ? files : []
}

/** Runs a handler's code so that its failure, such as a full disk, never reaches the app. */
export function attempt(outlet: Outlet, work: () => unknown): void {
  const failed = (error: unknown): void => {
    const failure = printable(messageOf(error))
    // The console swallows a failure of stderr itself.
    if (failure !== outlet.failure) console.error('%s', `The log handler "${outlet.name}" failed: ${failure}`)
    outlet.failure = failure
  }
  try {
    const result = work()
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function')
      return void (outlet.failure = undefined)
    const settled: Promise<unknown> = Promise.resolve(result)
      .then(() => (outlet.failure = undefined), failed)
      .finally(() => state.pending.delete(settled))
    state.pending.add(settled)
  } catch (error) {
    failed(error)
  }
}

const LONGEST_FLUSH_MS = 10_000

/** Waits for handlers that work asynchronously. The built-in ones have written a line by the time its call returns. */
export async function flushLogging(): Promise<void> {
  for (const outlet of state.outlets) {
    if (outlet.handler.flush) attempt(outlet, () => outlet.handler.flush!())
  }
  if (state.pending.size === 0) return
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise(resolve => (timer = setTimeout(resolve, LONGEST_FLUSH_MS)))
  await Promise.race([Promise.all(state.pending), deadline])
  clearTimeout(timer)
}
