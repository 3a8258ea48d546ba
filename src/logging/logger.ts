import { UserError } from '../base/index.ts'
import { LEVELS, levelNumber } from './levels.ts'
import { loggerNameOf } from './module-name.ts'
import { makeRecord, oneLine, withTrace, type LogRecord } from './record.ts'
import { attempt, state, type LogFilter, type LogHandler, type Outlet } from './state.ts'
import { streamHandler } from './handlers/stream.ts'

export type LogLevel = number | keyof typeof LEVELS | Lowercase<keyof typeof LEVELS> | 'WARN' | 'warn'

/** The format of a handler that was given none. */
export const messageAlone = (record: LogRecord): string => withTrace(oneLine(record.message), record)

const outletFor = (name: string, handler: LogHandler, level: number): Outlet => ({
  name,
  handler,
  level,
  format: messageAlone,
  filters: [],
})

/** Takes the warnings and errors of loggers that have no handler. */
const lastResort = outletFor('stderr', streamHandler('stderr'), LEVELS.WARNING)

function numberOf(level: LogLevel): number {
  const number = levelNumber(level)
  if (number !== undefined) return number
  throw new UserError(`"${level}" is no log level.`, { remedy: `Use one of ${Object.keys(LEVELS).join(', ')}.` })
}

/** Takes arguments as `console.log` does, and formats them only if the level is on. An `Error` adds its stack. */
export class Logger {
  readonly name: string
  /** Whether its records also go to the handlers of the loggers above it. */
  propagate = true
  /** @internal */
  readonly parent: Logger | undefined
  /** Its own level as a number; 0 takes that of the logger above it. */
  level: number
  /** @internal */
  outlets: Outlet[] = []
  /** @internal */
  filters: LogFilter[] = []
  /** @internal */
  disabled = false

  /** @internal */
  constructor(name: string, parent: Logger | undefined) {
    this.name = name
    this.parent = parent
    this.level = parent ? LEVELS.NOTSET : LEVELS.WARNING
  }

  // Bound, so that `promise.catch(log.error)` works.
  readonly debug = (...args: unknown[]): void => this.#log(LEVELS.DEBUG, args)
  readonly info = (...args: unknown[]): void => this.#log(LEVELS.INFO, args)
  readonly warn = (...args: unknown[]): void => this.#log(LEVELS.WARNING, args)
  readonly warning = this.warn
  readonly error = (...args: unknown[]): void => this.#log(LEVELS.ERROR, args)
  readonly critical = (...args: unknown[]): void => this.#log(LEVELS.CRITICAL, args)

  log(level: LogLevel, ...args: unknown[]): void {
    this.#log(numberOf(level), args)
  }

  isEnabledFor(level: LogLevel): boolean {
    return this.#isOn(numberOf(level))
  }

  setLevel(level: LogLevel): void {
    this.level = numberOf(level)
  }

  /** Whether a handler is set on this logger, or on one that its records propagate to. */
  hasHandlers(): boolean {
    return this.outlets.length > 0 || (this.propagate && !!this.parent?.hasHandlers())
  }

  /** Adds a handler, which gets the message alone as its text. `'stdout'` and `'stderr'` write there. */
  addHandler(handler: LogHandler | 'stdout' | 'stderr'): void {
    if (typeof handler !== 'string') this.outlets.push(outletFor(this.name, handler, LEVELS.NOTSET))
    else if (!this.outlets.some(({ name }) => name === `<${handler}>`)) {
      this.outlets.push(outletFor(`<${handler}>`, streamHandler(handler), LEVELS.NOTSET))
    }
  }

  removeHandler(handler: LogHandler | 'stdout' | 'stderr'): void {
    const name = typeof handler === 'string' && `<${handler}>`
    this.outlets = this.outlets.filter(outlet => outlet.handler !== handler && outlet.name !== name)
  }

  #isOn(level: number): boolean {
    let threshold = this.level
    for (let above = this.parent; above && !threshold; above = above.parent) threshold = above.level
    return level >= threshold && !this.disabled
  }

  #log(level: number, args: unknown[]): void {
    if (!this.#isOn(level)) return
    const record = makeRecord(this.name, level, args)
    if (state.findCaller) record.caller = state.findCaller()
    if (!this.filters.every(filter => filter(record))) return
    if (this.hasHandlers()) propagate(this, record)
    else deliver(lastResort, record)
  }
}

function propagate(logger: Logger, record: LogRecord): void {
  for (const outlet of logger.outlets) deliver(outlet, record)
  if (logger.propagate && logger.parent) propagate(logger.parent, record)
}

function deliver(outlet: Outlet, record: LogRecord): void {
  if (record.levelno < outlet.level) return
  attempt(
    outlet,
    () => outlet.filters.every(filter => filter(record)) && outlet.handler.emit(record, outlet.format(record)),
  )
}

/**
 * The logger of a dotted name, or without one the root. Given `import.meta` (in CommonJS, `module`) it is named after
 * the package and the module: `shop.views` for `src/views.ts`.
 */
export function getLogger(source: string | { url: string } | { filename: string } = 'root'): Logger {
  if (typeof source !== 'string') return getLogger(loggerNameOf('url' in source ? source.url : source.filename))
  if (source.startsWith('file://')) return getLogger(loggerNameOf(source))
  const name = source || 'root'
  let logger = state.loggers.get(name)
  if (!logger) {
    const parent = name === 'root' ? undefined : getLogger(name.slice(0, Math.max(0, name.lastIndexOf('.'))))
    state.loggers.set(name, (logger = new Logger(name, parent)))
  }
  return logger
}
