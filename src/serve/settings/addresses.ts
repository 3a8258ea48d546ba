import type { AddressInfo, ListenOptions } from 'node:net'
import { resolve } from 'node:path'
import type { ServeOptions } from './options.ts'
import type { SectionReader } from './section-reader.ts'

const DEFAULT_HOST = '127.0.0.1'
const DEFAULT_PORT = 6543
const EVERY_HOST = '*'
const WINDOWS_PIPE = /^\\\\[.?]\\pipe\\/

/** What to bind: a port on a host, or the path of a Unix socket with its file mode. */
export type Address = Pick<ListenOptions, 'backlog' | 'ipv6Only' | 'readableAll' | 'writableAll'> &
  ({ host: string; port: number; path?: undefined } | { path: string; mode?: number | undefined })

/** What a bound server says of itself. */
export type BoundAddress = AddressInfo | string

/** What the flags and the `server` section ask for. The entry's own `listen` fills in the rest. */
export interface WantedAddresses {
  listen: Address[]
  host?: string | undefined
  port?: number | undefined
  backlog?: number | undefined
}

export function readWantedAddresses(section: SectionReader, flags: ServeOptions): WantedAddresses {
  const host = section.text('host')
  const port = section.integer('port', 0, 65535)
  const backlog = section.integer('backlog', 1)
  const mode = socketMode(section)
  const socketAt = (path: string): Address => ({
    path: WINDOWS_PIPE.test(path) ? path : resolve(section.folder, path),
    mode,
  })
  const listen = section.list('listen').map(text => {
    if (text.startsWith('unix:')) return socketAt(text.slice('unix:'.length))
    const [, name, digits] = /^(?:(\[[^\]]+\]|[^:]*):)?(\d+)$/.exec(text) ?? []
    if (digits !== undefined && Number(digits) <= 65535)
      return { host: name || host || DEFAULT_HOST, port: Number(digits) }
    return section.refuse('listen', `"${text}" is no address.`, 'Write HOST:PORT, *:PORT, [::1]:PORT or unix:PATH.')
  })
  if (listen.length > 0 && port !== undefined) {
    section.refuse('port', 'it cannot stand beside "listen".', 'Keep one of the two; "listen" takes several addresses.')
  }
  const socket = section.text('unix_socket')
  if (socket !== undefined && port !== undefined) listen.push({ host: host ?? DEFAULT_HOST, port })
  if (socket !== undefined) listen.push(socketAt(socket))
  if (flags.host === undefined && flags.port === undefined) return { listen, host, port, backlog }
  // A flag asks for one address, and takes its other half from the section's first.
  const first = listen.find(address => address.path === undefined)
  return { listen: [], host: flags.host ?? first?.host ?? host, port: flags.port ?? first?.port ?? port, backlog }
}

function socketMode(section: SectionReader): number | undefined {
  const text = section.text('unix_socket_perms')
  if (text === undefined) return undefined
  if (/^0?[0-7]{3}$/.test(text)) return Number.parseInt(text, 8)
  return section.refuse('unix_socket_perms', `"${text}" is no file mode.`, 'Write three octal digits, such as "660".')
}

export function chooseAddresses(
  { listen, host, port, backlog }: WantedAddresses,
  entry: ListenOptions = {},
): Address[] {
  const { ipv6Only, readableAll, writableAll } = entry
  const shared = { backlog: backlog ?? entry.backlog }
  if (listen.length > 0) return listen.map(address => ({ ...address, ...shared }))
  if (entry.path !== undefined && host === undefined && port === undefined) {
    return [{ path: entry.path, readableAll, writableAll, ...shared }]
  }
  return [
    {
      host: host ?? (entry.host || DEFAULT_HOST),
      port: port ?? Number(entry.port ?? DEFAULT_PORT),
      ipv6Only,
      ...shared,
    },
  ]
}

export function listenOptions(address: Address): ListenOptions {
  if (address.path !== undefined) return address
  // `localhost` may resolve to ::1 alone. Clients that are given the name try both addresses.
  if (address.host === 'localhost') return { ...address, host: DEFAULT_HOST }
  return { ...address, host: address.host === EVERY_HOST ? undefined : address.host.replace(/^\[(.*)\]$/, '$1') }
}

const inBrackets = (host: string): string => (host.includes(':') && !host.startsWith('[') ? `[${host}]` : host)

export function formatAddress(address: Address): string {
  return address.path ?? `${inBrackets(address.host)}:${address.port}`
}

export function urlOf(bound: BoundAddress, secure: boolean): string {
  if (typeof bound === 'string') return `unix:${bound}`
  return `${secure ? 'https' : 'http'}://${inBrackets(bound.address)}:${bound.port}`
}
