import { spawn } from 'node:child_process'
import { createSocket, type Socket as UdpSocket } from 'node:dgram'
import { once } from 'node:events'
import { connect, isIPv6, type NetConnectOpts, type Socket } from 'node:net'
import type { Writable } from 'node:stream'
import { LEVELS } from '../levels.ts'
import type { LogHandler } from '../state.ts'

/** By their numbers. */
export const FACILITIES =
  `kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp security console solaris-cron
  local0 local1 local2 local3 local4 local5 local6 local7`.split(/\s+/)

const SEVERITIES: [level: number, severity: number][] = [
  [LEVELS.CRITICAL, 2],
  [LEVELS.ERROR, 3],
  [LEVELS.WARNING, 4],
  [LEVELS.INFO, 6],
]
const DEBUG_SEVERITY = 7
const LONGEST_DATAGRAM = 65_000

export type SyslogAddress = { path: string } | { host: string; port: number; tcp: boolean }

/** A way to the daemon. None keeps the process alive. */
interface Channel {
  send(priority: string, text: string): Promise<void>
  close(): void
}

const settle = (start: (done: (error?: Error | null) => void) => void): Promise<void> =>
  new Promise((resolve, reject) => start(error => (error ? reject(error) : resolve())))

function datagrams(host: string, port: number): Channel {
  const socket: UdpSocket = createSocket(isIPv6(host) ? 'udp6' : 'udp4').unref()
  socket.on('error', () => {})
  return {
    send(priority, text) {
      const bytes = Buffer.from(`${priority}${text}\0`).subarray(0, LONGEST_DATAGRAM)
      return settle(done => socket.send(bytes, port, host, done))
    },
    close: () => socket.close(),
  }
}

function overStream(stream: Writable, frame: (priority: string, text: string) => string): Channel {
  stream.on('error', () => {})
  return {
    send: (priority, text) => settle(done => stream.write(frame(priority, text), done)),
    close: () => stream.end(),
  }
}

/** Daemons split a stream at line breaks, so each line of a stack is a message. */
const asLines = (priority: string, text: string): string => `${text.replace(/^/gm, priority)}\n`

async function connection(address: NetConnectOpts): Promise<Channel> {
  const socket = connect(address)
  await once(socket, 'connect')
  return overStream(socket.resume().unref(), asLines)
}

/** Node cannot send datagrams to a socket file such as `/dev/log`, and the system's `logger` can. */
async function throughLogger(path: string): Promise<Channel> {
  const child = spawn('logger', ['--socket', path, '--prio-prefix', '--tag', 'node'], {
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  await once(child, 'spawn')
  child.unref()
  return overStream((child.stdin as Socket).unref(), asLines)
}

async function open(address: SyslogAddress): Promise<Channel> {
  if ('host' in address) return address.tcp ? connection(address) : datagrams(address.host, address.port)
  return connection(address).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EPROTOTYPE') return throughLogger(address.path)
    throw error
  })
}

/** Connects at the first record, and again at the one after a failure. */
export function syslogHandler(address: SyslogAddress, facility: number): LogHandler {
  let channel: Promise<Channel> | undefined
  function close(): void {
    channel?.then(each => each.close()).catch(() => {})
    channel = undefined
  }
  return {
    async emit({ levelno }, text) {
      const severity = SEVERITIES.find(([level]) => levelno >= level)?.[1] ?? DEBUG_SEVERITY
      const used = (channel ??= open(address))
      try {
        await (await used).send(`<${facility * 8 + severity}>`, text)
      } catch (error) {
        if (channel === used) close()
        throw error
      }
    },
    close,
  }
}
