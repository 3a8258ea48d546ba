import { hostname } from 'node:os'
import { basename, extname } from 'node:path'
import { isMainThread, threadId } from 'node:worker_threads'
import { UserError, didYouMean, framesAbove, isForeignFile, originalSite, printable } from '../base/index.ts'
import { parseFormat, type FormatStyle } from './printf.ts'
import { oneLine, traceOf, withTrace, type LogCaller, type LogRecord } from './record.ts'
import { state, type Formatter } from './state.ts'
import { strftime } from './strftime.ts'

export interface FormatOptions {
  format?: string | undefined
  datefmt?: string | undefined
  style?: FormatStyle | undefined
  /** Fields of the user's own, with fixed values. */
  defaults?: Record<string, unknown> | undefined
}

type Reader = (record: LogRecord, datefmt: string | undefined) => unknown

const pathOf = ({ caller }: LogRecord): string => caller?.file ?? '(unknown file)'

const FIELDS = new Map<string, Reader>(
  Object.entries<Reader>({
    name: record => record.name,
    levelno: record => record.levelno,
    levelname: record => record.levelname,
    message: record => record.message,
    msg: record => record.message,
    asctime: ({ time }, datefmt) =>
      datefmt ? strftime(datefmt, time) : strftime('%Y-%m-%d %H:%M:%S,%f', time).slice(0, -3),
    created: ({ time }) => time.getTime() / 1000,
    msecs: ({ time }) => time.getMilliseconds(),
    relativeCreated: () => process.uptime() * 1000,
    process: () => process.pid,
    processName: () => 'MainProcess',
    thread: () => threadId,
    threadName: () => (isMainThread ? 'MainThread' : `Thread-${threadId}`),
    hostname: () => hostname(),
    pathname: pathOf,
    filename: record => basename(pathOf(record)),
    module: record => basename(pathOf(record), extname(pathOf(record))),
    lineno: ({ caller }) => caller?.line ?? 0,
    funcName: ({ caller }) => caller?.function ?? '(unknown function)',
  }),
)
const NUMBER_FIELDS = new Set(['levelno', 'created', 'msecs', 'relativeCreated', 'process', 'thread', 'lineno'])
const CALLER_FIELDS = new Set(['pathname', 'filename', 'module', 'lineno', 'funcName'])

/** The logger's method and its helper. They may belong to the app's own copy of this package, wherever that lies. */
const LOGGER_FRAMES = 2
const INSTALLED_COPY = /[\\/]node_modules[\\/]pyramidion[\\/]dist[\\/]/

function findCaller(): LogCaller | undefined {
  const isCallers = (file: string | null | undefined): boolean => isForeignFile(file) && !INSTALLED_COPY.test(file)
  const frame = framesAbove(findCaller, 5)
    .slice(LOGGER_FRAMES)
    .find(each => isCallers(each.getFileName()))
  if (!frame) return undefined
  const { file, line } = originalSite(frame.getFileName()!, frame.getLineNumber() ?? 1, frame.getColumnNumber() ?? 1)
  return { file, line, function: frame.getFunctionName() ?? '<module>' }
}

function readerOf(field: string, wantsNumber: boolean, { defaults = {} }: FormatOptions): Reader {
  const reader = FIELDS.get(field) ?? (Object.hasOwn(defaults, field) ? () => defaults[field] : undefined)
  if (!reader) {
    throw new UserError(`A log record has no field "${printable(field)}".`, {
      remedy: `${didYouMean(field, FIELDS.keys())}The fields are ${[...FIELDS.keys()].join(', ')}.`,
    })
  }
  if (wantsNumber && FIELDS.has(field) && !NUMBER_FIELDS.has(field)) {
    throw new UserError(`The field "${field}" is text, not a number.`, { remedy: 'End its placeholder with s.' })
  }
  if (CALLER_FIELDS.has(field)) state.findCaller = findCaller
  return reader
}

export function textFormatter(options: FormatOptions): Formatter {
  const { format, datefmt, style = '%' } = options
  const pieces = format ? parseFormat(format, style) : parseFormat('%(message)s', '%')
  if (pieces.every(piece => typeof piece === 'string')) {
    throw new UserError('This format has no field.', {
      remedy: 'Write one as %(message)s, or set "style" to { for {message}.',
    })
  }
  const parts = pieces.map((piece): Formatter => {
    if (typeof piece === 'string') return () => piece
    const read = readerOf(piece.field, piece.wantsNumber, options)
    return record => oneLine(piece.render(read(record, datefmt)))
  })
  return record => withTrace(parts.map(part => part(record)).join(''), record)
}

/** One object a line: `time`, `level`, `name` and `message`, or the fields that a format names. */
export function jsonFormatter(options: FormatOptions): Formatter {
  const { format = '', datefmt, style = '%', defaults } = options
  const named = parseFormat(format, style).flatMap(piece => (typeof piece === 'string' ? [] : [piece.field]))
  const readers = named.map(field => [field, readerOf(field, false, options)] as const)
  return record => {
    const { time, levelname: level, name, message, error } = record
    const fields =
      readers.length > 0
        ? Object.fromEntries(readers.map(([field, read]) => [field, read(record, datefmt)]))
        : { time: datefmt ? strftime(datefmt, time) : time.toISOString(), level, name, message }
    const line = JSON.stringify({ ...defaults, ...fields, error: error && traceOf(error).join('\n') })
    // JSON leaves these as they are, and some readers take them for line breaks.
    return line.replace(
      /[\u007f-\u009f\u2028\u2029]/g,
      found => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
  }
}
