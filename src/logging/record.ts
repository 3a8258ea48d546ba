import { formatWithOptions, inspect, types } from 'node:util'
import { messageOf, printable, withoutOurCallers } from '../base/index.ts'
import { levelName } from './levels.ts'

/** One call of a logger, as handlers and formatters get it. */
export interface LogRecord {
  /** The logger's name. */
  name: string
  levelno: number
  levelname: string
  /** With its arguments filled in. */
  message: string
  time: Date
  /** The first `Error` among the arguments. */
  error?: Error | undefined
  /** Where the call was made. Present only when a format asks for it. */
  caller?: LogCaller | undefined
}

export interface LogCaller {
  file: string
  line: number
  function: string
}

const ONE_LINE = { breakLength: Infinity, compact: true, depth: 4 }
const MOST_CAUSES = 10
const isError = (value: unknown): value is Error => value instanceof Error || types.isNativeError(value)
const summaryOf = (error: Error): string => (error.message ? `${error.name}: ${error.message}` : String(error.name))

export function makeRecord(name: string, levelno: number, args: unknown[]): LogRecord {
  const error = args.find(isError)
  return { name, levelno, levelname: levelName(levelno), message: messageFrom(args, error), time: new Date(), error }
}

function messageFrom(args: unknown[], error: Error | undefined): string {
  try {
    if (!error) return formatWithOptions(ONE_LINE, ...args)
    const [template] = args
    if (template === error) return [summaryOf(error), formatWithOptions(ONE_LINE, ...args.slice(1))].join(' ').trimEnd()
    // An error that fills no placeholder is not repeated in the message, since its stack follows.
    const placeholders = typeof template === 'string' ? (template.match(/%[%sdifjoOc]/g) ?? []) : []
    const isInMessage = args.indexOf(error) <= placeholders.filter(found => found !== '%%').length
    const shown = args.filter(arg => isInMessage || arg !== error).map(arg => (isError(arg) ? summaryOf(arg) : arg))
    return formatWithOptions(ONE_LINE, ...shown)
  } catch (failure) {
    return `${typeof args[0] === 'string' ? args[0] : ''} (could not be formatted: ${messageOf(failure)})`
  }
}

/** Text as part of one line: tabs stay, and no other control character does. */
export function oneLine(text: string): string {
  return text.includes('\t') ? text.split('\t').map(printable).join('\t') : printable(text)
}

/** An error's stack and those of its causes. Each message stays on one line, whatever it holds. */
export function traceOf(error: Error): string[] {
  const lines: string[] = []
  const pending: [label: string, value: unknown][] = [['', error]]
  const seen = new Set<unknown>()
  for (const [label, value] of pending) {
    if (seen.has(value) || seen.add(value).size > MOST_CAUSES) continue
    if (!isError(value)) {
      lines.push(oneLine(label + inspect(value, ONE_LINE)))
      continue
    }
    const stack = String(value.stack ?? '').replace(String(value.message), '')
    const frames = withoutOurCallers(stack.split('\n').filter(line => /^\s+at /.test(line)))
    lines.push(oneLine(label + summaryOf(value)), ...frames.map(frame => `  ${oneLine(frame.trim())}`))
    if (value.cause !== undefined) pending.push(['Caused by ', value.cause])
    if (value instanceof AggregateError) for (const inner of value.errors) pending.push(['Containing ', inner])
  }
  return lines
}

/** A record's line with its error's trace beneath, indented so that none of it can pass for a record. */
export function withTrace(line: string, { error }: LogRecord): string {
  return error ? [line, ...traceOf(error)].join('\n  ') : line
}
