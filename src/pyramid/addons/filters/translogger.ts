import type { ServerResponse } from 'node:http'
import { UserError, didYouMean } from '../../../base/index.ts'
import { asBool, getLogger, type LogLevel } from '../../../index.ts'
import { MOUNT } from '../../../base/keys.ts'
import { textOf, type FilterSettings, type MarkedRequest, type Middleware } from './middleware.ts'

const COMBINED =
  '%(REMOTE_ADDR)s - %(REMOTE_USER)s [%(time)s] "%(REQUEST_METHOD)s %(REQUEST_URI)s %(HTTP_VERSION)s" ' +
  '%(status)s %(bytes)s "%(HTTP_REFERER)s" "%(HTTP_USER_AGENT)s"'
/** What nginx logs for a client that left before it was answered. */
const CLIENT_LEFT = 499

interface Exchange {
  req: MarkedRequest
  res: ServerResponse
  /** Taken at the start: the app may rewrite the URL, and a closed socket has no address. */
  uri: string
  address: string | undefined
  started: Date
  bytes: number
}

type Field = (exchange: Exchange) => unknown

const FIELDS = new Map<string, Field>([
  ['REMOTE_ADDR', ({ req, address }) => req[MOUNT]?.clientAddress ?? address],
  ['REMOTE_USER', ({ req }) => (req as { remoteUser?: unknown }).remoteUser],
  ['REQUEST_METHOD', ({ req }) => req.method],
  ['REQUEST_URI', ({ uri }) => uri],
  ['HTTP_VERSION', ({ req }) => `HTTP/${req.httpVersion}`],
  ['time', ({ started }) => apacheTime(started)],
  ['status', ({ res }) => (res.headersSent ? res.statusCode : CLIENT_LEFT)],
  ['bytes', ({ req, res, bytes }) => (req.method === 'HEAD' || [204, 304].includes(res.statusCode) ? '' : bytes || '')],
  ['duration', ({ started }) => Date.now() - started.getTime()],
])

function apacheTime(time: Date): string {
  const [, month, day, year, clock, zone] = time.toString().split(' ')
  return `${day}/${month}/${year}:${clock} ${zone!.slice('GMT'.length)}`
}

function fieldOf(name: string): Field {
  const header = name.slice('HTTP_'.length).toLowerCase().replaceAll('_', '-')
  const field = FIELDS.get(name) ?? (name.startsWith('HTTP_') ? ({ req }: Exchange) => req.headers[header] : undefined)
  if (field) return field
  const known = [...FIELDS.keys()]
  throw new UserError(`The access log has no field "${name}".`, {
    remedy: `${didYouMean(name, known)}The fields are ${known.join(', ')}, and HTTP_NAME for any header.`,
  })
}

function lineMaker(format: string): (exchange: Exchange) => string {
  // A file written for PasteDeploy doubles the %.
  const parts = format.replaceAll('%%', '%').split(/%\((\w+)\)[sd]/)
  const pieces = parts.map((part, index) => (index % 2 === 0 ? part : fieldOf(part)))
  const quoted = (value: unknown): string => (textOf(value) ?? '-').replace(/["\\]/g, '\\$&').replaceAll('\t', '\\t')
  return exchange => pieces.map(piece => (typeof piece === 'string' ? piece : quoted(piece(exchange)))).join('')
}

function countBytes(exchange: Exchange): void {
  for (const method of ['write', 'end'] as const) {
    const original = exchange.res[method] as (...args: unknown[]) => never
    exchange.res[method] = function (this: ServerResponse, ...args: unknown[]) {
      const [chunk, encoding] = args
      if (chunk instanceof Uint8Array) exchange.bytes += chunk.length
      else if (typeof chunk === 'string') exchange.bytes += Buffer.byteLength(chunk, encoding as BufferEncoding)
      return original.apply(this, args)
    }
  }
}

/** Logs each request when it has been answered, in Apache's combined format unless `format` says otherwise. */
export function translogger(settings: FilterSettings = {}): Middleware {
  const log = getLogger(textOf(settings.logger_name) ?? 'wsgi')
  const level = (textOf(settings.logging_level) ?? 'INFO') as LogLevel
  const lineOf = lineMaker(textOf(settings.format) ?? COMBINED)
  if (asBool(settings.setup_console_handler ?? true)) {
    log.addHandler('stderr')
    log.propagate = false
  }
  // A strict root logger does not silence the access log, but a level given to this very logger holds.
  const loggerLevel = textOf(settings.set_logger_level) ?? (log.level || 'DEBUG')
  log.setLevel(loggerLevel as LogLevel)
  // A level that does not exist is refused now, rather than at each request.
  log.isEnabledFor(level)

  return function translogger(req, res, next) {
    if (!log.isEnabledFor(level)) return next()
    const uri = (req[MOUNT]?.scriptName ?? '') + req.url
    const exchange = { req, res, uri, address: req.socket.remoteAddress, started: new Date(), bytes: 0 }
    countBytes(exchange)
    const write = (): void => {
      res.off('finish', write).off('close', write)
      log.log(level, lineOf(exchange))
    }
    res.on('finish', write).on('close', write)
    next()
  }
}
