import type { IncomingMessage } from 'node:http'
import { BlockList, isIP, type Socket } from 'node:net'
import { didYouMean } from '../../base/index.ts'
import { MOUNT, type Mount, type RequestMarks } from '../../base/keys.ts'
import type { SectionReader } from '../settings/section-reader.ts'

const USUAL_HEADERS = ['x-forwarded-for', 'x-forwarded-proto', 'x-forwarded-host']
const HEADERS = [...USUAL_HEADERS, 'x-forwarded-port', 'x-forwarded-prefix', 'forwarded']
const LOOPBACK = ['127.0.0.0/8', '::1']
const RANGES = new Map([
  ['loopback', LOOPBACK],
  ['localhost', LOOPBACK],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
])
const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i
const PREFIX = /^(?:\/[\w.~%!$&'()*+,;=:@-]+)+$/

export interface ProxySettings {
  /** Any peer is a proxy, but none of the addresses that it reports. */
  anyPeer: boolean
  /** A peer on a Unix socket is a proxy. */
  local: boolean
  ranges: BlockList
  headers: Set<string>
  scheme: string | undefined
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4')

export function readProxySettings(section: SectionReader): ProxySettings | undefined {
  const names = ['trusted_proxies', 'trusted_proxy'].flatMap(key => section.list(key).map(name => ({ key, name })))
  const headers = section.list('trusted_proxy_headers').map(header => header.toLowerCase())
  const scheme = section.text('url_scheme')
  const unknown = headers.find(header => !HEADERS.includes(header))
  if (unknown) {
    const remedy = `${didYouMean(unknown, HEADERS)}Choose among ${HEADERS.join(', ')}.`
    section.refuse('trusted_proxy_headers', `"${unknown}" is no forwarding header.`, remedy)
  }
  if (scheme !== undefined && !/^https?$/.test(scheme))
    section.refuse('url_scheme', `"${scheme}" is unknown.`, 'Write http or https.')
  if (names.length === 0 && scheme === undefined) return undefined

  const ranges = new BlockList()
  for (const { key, name } of names.filter(each => each.name !== '*' && each.name !== 'unix')) {
    for (const range of RANGES.get(name) ?? [name]) {
      const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? []
      const most = isIP(address) === 6 ? 128 : 32
      if (!isIP(address) || Number(bits) > most) {
        section.refuse(
          key,
          `"${name}" is no address.`,
          'Write an address, a range such as 10.0.0.0/8, loopback, private, unix or "*".',
        )
      }
      ranges.addSubnet(address, Number(bits ?? most), familyOf(address))
    }
  }
  return {
    anyPeer: names.some(({ name }) => name === '*'),
    local: names.some(({ name }) => name === 'unix' || RANGES.get(name) === LOOPBACK),
    ranges,
    headers: new Set(headers.length > 0 ? headers : USUAL_HEADERS),
    scheme,
  }
}

/** A request listener that notes the public address, as far as trusted proxies tell it. */
export function forwardingReader(proxies: ProxySettings): (req: IncomingMessage & RequestMarks) => void {
  const isProxy = (address: string): boolean => proxies.ranges.check(address, familyOf(address))
  const peers = new WeakMap<Socket, boolean>()
  function trusts(socket: Socket): boolean {
    if (!peers.has(socket)) {
      // A TCP socket that has been reset has no remote address either, but it has a local one.
      const isUnix = !socket.remoteAddress && !socket.localAddress && !socket.destroyed
      peers.set(socket, proxies.anyPeer || (isUnix ? proxies.local : isProxy(socket.remoteAddress ?? '')))
    }
    return peers.get(socket)!
  }
  return req => {
    const mount: Mount = proxies.scheme ? { scriptName: '', scheme: proxies.scheme } : { scriptName: '' }
    if (trusts(req.socket)) readHeaders(req, proxies.headers, isProxy, mount)
    req[MOUNT] = mount
  }
}

interface Hop {
  for?: string | undefined
  proto?: string | undefined
  host?: string | undefined
}

function readHeaders(
  req: IncomingMessage,
  trusted: Set<string>,
  isProxy: (address: string) => boolean,
  mount: Mount,
): void {
  const values = (name: string): string[] => {
    const header = trusted.has(name) ? req.headers[name] : undefined
    return header
      ? String(header)
          .split(',')
          .map(value => value.trim())
      : []
  }
  const standard = values('forwarded').map(parseForwarded)
  const hops: Hop[] = standard.length > 0 ? standard : values('x-forwarded-for').map(address => ({ for: address }))
  // A client can write anything at the front, so walk back from our own end while the addresses are our proxies'.
  let depth = 1
  while (depth < hops.length && isProxy(bareAddress(hops.at(-depth)!.for))) depth++
  const hop = hops.at(-depth)
  const told = (name: string): string | undefined => {
    const list = values(name)
    return list.at(-Math.min(depth, list.length))
  }

  const client = bareAddress(hop?.for)
  if (isIP(client)) mount.clientAddress = client
  const scheme = (hop?.proto ?? told('x-forwarded-proto'))?.toLowerCase()
  if (scheme === 'http' || scheme === 'https') mount.scheme = scheme
  const port = told('x-forwarded-port')
  let host = hop?.host ?? told('x-forwarded-host')
  if (port) {
    const name = (host ?? req.headers.host ?? '').replace(/:\d+$/, '')
    host = port === (mount.scheme === 'https' ? '443' : '80') ? name : `${name}:${port}`
  }
  if (host && HOST.test(host)) mount.host = host
  const prefix = told('x-forwarded-prefix')?.replace(/\/$/, '')
  if (prefix && PREFIX.test(prefix)) mount.scriptName = prefix
}

/** One element of RFC 7239's header: `for=192.0.2.1;proto=https`. */
function parseForwarded(element: string): Hop {
  const pairs = element.split(';').map(pair => pair.trim().split('='))
  const value = (name: string): string | undefined =>
    pairs.find(([key]) => key!.toLowerCase() === name)?.[1]?.replace(/^"(.*)"$/, '$1')
  return { for: value('for'), proto: value('proto'), host: value('host') }
}

function bareAddress(text = ''): string {
  return isIP(text) ? text : text.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1')
}
