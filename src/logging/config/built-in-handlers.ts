import { dirname, resolve } from 'node:path'
import { UserError, isUserError, messageOf, printable, shortPath } from '../../base/index.ts'
import { fileHandler, type FileOptions } from '../handlers/file.ts'
import { sizeRotatingHandler, timeRotatingHandler, type Period } from '../handlers/rotating.ts'
import { streamHandler } from '../handlers/stream.ts'
import { logFiles, type LogHandler } from '../state.ts'
import { isGiven, isOn, refusal, refuseUnknownKeys, type Item } from './description.ts'
import { createSmtpHandler, createSyslogHandler } from './network-handlers.ts'

interface BuiltIn {
  /** In the order of Python's constructor, for `args`. */
  parameters: string[]
  create(options: Item): LogHandler
}

const FILE_PARAMETERS = ['filename', 'mode', 'encoding', 'delay', 'errors']

export const BUILT_IN_HANDLERS = new Map<string, BuiltIn>(
  Object.entries<BuiltIn>({
    StreamHandler: { parameters: ['stream'], create: item => streamHandler(streamOf(item)) },
    NullHandler: { parameters: [], create: () => ({ emit() {} }) },
    FileHandler: { parameters: FILE_PARAMETERS, create: item => opening(item, file => fileHandler(file, false)) },
    WatchedFileHandler: { parameters: FILE_PARAMETERS, create: item => opening(item, file => fileHandler(file, true)) },
    RotatingFileHandler: {
      parameters: ['filename', 'mode', 'maxBytes', 'backupCount', 'encoding', 'delay', 'errors'],
      create(item) {
        const [maxBytes, backups] = [wholeNumber(item, 'maxBytes', 0), wholeNumber(item, 'backupCount', 0)]
        return opening(item, file =>
          sizeRotatingHandler({ ...file, truncate: file.truncate && !maxBytes }, maxBytes, backups),
        )
      },
    },
    SMTPHandler: {
      parameters: ['mailhost', 'fromaddr', 'toaddrs', 'subject', 'credentials', 'secure', 'timeout'],
      create: createSmtpHandler,
    },
    SysLogHandler: { parameters: ['address', 'facility', 'socktype'], create: createSyslogHandler },
    TimedRotatingFileHandler: {
      parameters: ['filename', 'when', 'interval', 'backupCount', 'encoding', 'delay', 'utc', 'atTime', 'errors'],
      create: item =>
        opening(item, file => timeRotatingHandler(file, periodOf(item), wholeNumber(item, 'backupCount', 0))),
    },
  }),
)

export function createBuiltIn(className: string, args: unknown[], item: Item): LogHandler {
  const { parameters, create } = BUILT_IN_HANDLERS.get(className)!
  if (args.length > parameters.length) {
    const remedy = parameters.length > 0 ? `They are ${parameters.join(', ')}.` : 'Write ().'
    throw new UserError(`${className} takes at most ${parameters.length} args.`, {
      place: item.placeOf('args'),
      remedy,
    })
  }
  refuseUnknownKeys(item, className, parameters)
  const positional = Object.fromEntries(args.map((value, index) => [parameters[index]!, value]))
  const placeOf: Item['placeOf'] = key => item.placeOf(key !== undefined && key in positional ? 'args' : key)
  return create({ ...item, values: { ...positional, ...item.values }, placeOf })
}

function streamOf(item: Item): 'stdout' | 'stderr' {
  const name = String(item.values.stream ?? 'stderr').replace(/^(ext:\/\/)?((sys|process)\.)?/, '')
  if (name === 'stdout' || name === 'stderr') return name
  throw refusal(item, 'stream', 'Write sys.stdout or sys.stderr.')
}

function wholeNumber(item: Item, key: string, usual: number): number {
  if (!isGiven(item.values[key])) return usual
  const [, amount, unit] = /^(\d+) *(?:([kmg])i?b?)?$/i.exec(String(item.values[key])) ?? []
  if (!amount || (unit && key !== 'maxBytes')) throw refusal(item, key, 'Write a whole number.')
  return Number(amount) * 1024 ** (unit ? 'kmg'.indexOf(unit.toLowerCase()) + 1 : 0)
}

function opening(item: Item, open: (file: FileOptions) => LogHandler): LogHandler {
  const { filename, mode, encoding, delay } = item.values
  const place = item.placeOf('filename')
  if (typeof filename !== 'string' || filename === '') {
    throw new UserError(`The handler "${printable(item.name)}" has no filename.`, {
      place,
      remedy: 'Give one, such as %(here)s/app.log.',
    })
  }
  if (isGiven(mode) && !/^[aw][+t]*$/.test(String(mode)))
    throw refusal(item, 'mode', 'Write a to append, or w to start afresh.')
  if (isGiven(encoding) && !/^(utf[-_]?8|ascii)$/i.test(String(encoding)))
    throw refusal(item, 'encoding', 'Logs are written as utf-8.')
  const path = resolve(dirname(place.file), filename)
  try {
    const handler = open({ path, truncate: String(mode).startsWith('w'), delay: isOn(delay) })
    logFiles.set(handler, path)
    return handler
  } catch (cause) {
    if (isUserError(cause)) throw cause
    const problem = printable(`The log file ${shortPath(path)} cannot be opened: ${messageOf(cause).split(',')[0]}.`)
    throw new UserError(problem, { place, remedy: 'Name a file that this user may write to.', cause })
  }
}

const DAY = 86_400_000
/** The first Monday after the epoch. */
const MONDAY = 4 * DAY
const UNITS = new Map<string, [milliseconds: number, suffix: string]>([
  ['S', [1000, '%Y-%m-%d_%H-%M-%S']],
  ['M', [60_000, '%Y-%m-%d_%H-%M']],
  ['H', [3_600_000, '%Y-%m-%d_%H']],
  ['D', [DAY, '%Y-%m-%d']],
  ['MIDNIGHT', [DAY, '%Y-%m-%d']],
  ['W', [7 * DAY, '%Y-%m-%d']],
])

function periodOf(item: Item): Period {
  const when = String(item.values.when ?? 'H').toUpperCase()
  const weekday = /^W([0-6])$/.exec(when)?.[1]
  const [unit, suffix] = UNITS.get(weekday ? 'W' : when) ?? []
  if (!unit || !suffix) throw refusal(item, 'when', 'Write S, M, H, D, midnight, or W0 (Monday) to W6.')
  const interval = wholeNumber(item, 'interval', 1)
  if (interval === 0) throw refusal(item, 'interval', 'Write 1 or more.')
  const [, hours, minutes] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(String(item.values.atTime ?? '0:00')) ?? []
  if (!hours) throw refusal(item, 'atTime', 'Write it as "03:30".')
  const origin =
    (unit > DAY ? MONDAY + Number(weekday ?? 0) * DAY : 0) + (Number(hours) * 60 + Number(minutes)) * 60_000
  return { milliseconds: unit * interval, origin, suffix, utc: isOn(item.values.utc) }
}
