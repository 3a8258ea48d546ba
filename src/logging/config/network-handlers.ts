// The options of the handlers that send records to another program.
import { UserError, printable } from '../../base/index.ts'
import { smtpHandler } from '../handlers/smtp.ts'
import { FACILITIES, syslogHandler } from '../handlers/syslog.ts'
import type { LogHandler } from '../state.ts'
import { isGiven, refusal, type Item } from './description.ts'

const SMTP_PORT = 25
const SYSLOG_PORT = 514

/** `('host', 25)`, `host:25` or `host`. */
function hostAndPort(item: Item, key: string, usualPort: number): { host: string; port: number } {
  const value = item.values[key] ?? 'localhost'
  const [host, port = usualPort] = Array.isArray(value)
    ? value
    : (/^([^:]+):(\d+)$/.exec(String(value))?.slice(1) ?? [value])
  if (typeof host === 'string' && host !== '' && /^\d+$/.test(String(port)) && port > 0 && port < 65_536)
    return { host, port: Number(port) }
  throw refusal(item, key, `Write a host and a port, as in ('localhost', ${usualPort}).`)
}

export function createSmtpHandler(item: Item): LogHandler {
  const { fromaddr, toaddrs, subject, credentials, secure, timeout } = item.values
  const missing = ['mailhost', 'fromaddr', 'toaddrs', 'subject'].find(key => !isGiven(item.values[key]))
  if (missing) {
    throw new UserError(`The handler "${printable(item.name)}" has no ${missing}.`, {
      place: item.placeOf('args'),
      remedy: 'SMTPHandler needs mailhost, fromaddr, toaddrs and subject.',
    })
  }
  if (isGiven(credentials) && !(Array.isArray(credentials) && credentials.length === 2)) {
    const remedy = "Write them as ('name', 'password')."
    throw new UserError('credentials must be a name and a password.', { place: item.placeOf('credentials'), remedy })
  }
  if (Array.isArray(secure) && secure.length > 0)
    throw refusal(item, 'secure', 'Write () for TLS. No client certificate is sent.')
  const seconds = Number(timeout ?? 5)
  if (!(seconds > 0)) throw refusal(item, 'timeout', 'Write a number of seconds.')
  return smtpHandler({
    ...hostAndPort(item, 'mailhost', SMTP_PORT),
    from: String(fromaddr),
    to: [toaddrs].flat().map(String),
    subject: String(subject),
    auth: Array.isArray(credentials) ? { user: String(credentials[0]), pass: String(credentials[1]) } : undefined,
    startTls: secure !== undefined && secure !== null && secure !== false,
    timeoutMs: seconds * 1000,
  })
}

/** The last part of a name such as `ext://logging.handlers.SysLogHandler.LOG_USER`. */
const constantName = (value: unknown): string => String(value).replace(/^.*\./, '').toLowerCase()

export function createSyslogHandler(item: Item): LogHandler {
  const { address, facility, socktype } = item.values
  const name = constantName(facility ?? 'user').replace(/^log_/, '')
  const number = /^\d+$/.test(name) ? Number(name) : FACILITIES.indexOf(name)
  if (!FACILITIES[number]) throw refusal(item, 'facility', `Write one of ${FACILITIES.join(', ')}.`)
  const type = constantName(socktype ?? 'udp')
  const tcp = /^(sock_stream|tcp|1)$/.test(type)
  if (!tcp && !/^(sock_dgram|udp|2)$/.test(type))
    throw refusal(item, 'socktype', 'Write socket.SOCK_DGRAM or socket.SOCK_STREAM.')
  const isPath = typeof address === 'string' && address.startsWith('/')
  return syslogHandler(isPath ? { path: address } : { ...hostAndPort(item, 'address', SYSLOG_PORT), tcp }, number)
}
