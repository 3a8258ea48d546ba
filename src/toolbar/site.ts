// What answers under /_p/, and to whom.
import { timingSafeEqual } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { messageOf } from '../base/index.ts'
import type { Entry } from './entry.ts'
import { PAGE, PAGE_POLICY } from './page/index.ts'

const LOOPBACK_ADDRESS = /^(?:(?:::ffff:)?127(?:\.\d{1,3}){3}|::1)$/
const LOOPBACK_HOST = /^(?:(?:[\w-]+\.)*localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i
const FORWARDING_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip']

export interface Site {
  token: string
  entries(): Entry[]
  routes(): Promise<unknown>
}

export const isToolbarUrl = (url = ''): boolean => url.startsWith('/_p') && /^\/_p(?:[/?]|$)/.test(url)

/** The Host header stops a page whose name is made to resolve to this machine; the token, a proxy on it. */
function refusal({ socket, headers }: IncomingMessage, given: string, token: string): string | undefined {
  const isLocal =
    LOOPBACK_ADDRESS.test(socket.remoteAddress ?? '') &&
    LOOPBACK_HOST.test(String(headers.host ?? headers[':authority'])) &&
    !FORWARDING_HEADERS.some(name => name in headers)
  if (!isLocal) return 'Forbidden.'
  const [ours, theirs] = [Buffer.from(token), Buffer.from(given)]
  if (ours.length === theirs.length && timingSafeEqual(ours, theirs)) return undefined
  return 'Open the URL that p serve printed when it started, with its token.'
}

export async function answer(site: Site, req: IncomingMessage, res: ServerResponse): Promise<void> {
  function reply(status: number, type: string, body: string): void {
    res.writeHead(status, {
      'content-type': `${type}; charset=utf-8`,
      'cache-control': 'no-store',
      'content-security-policy': PAGE_POLICY,
      'cross-origin-resource-policy': 'same-origin',
      'referrer-policy': 'no-referrer',
      'x-content-type-options': 'nosniff',
    })
    res.end(body)
  }
  const json = (value: unknown): void => reply(200, 'application/json', JSON.stringify(value))
  const [path = '', query] = req.url!.split(/\?(.*)/s)
  const refused = refusal(req, new URLSearchParams(query).get('token') ?? '', site.token)
  if (refused) return reply(403, 'text/plain', `${refused}\n`)
  if (req.method !== 'GET' && req.method !== 'HEAD') return reply(405, 'text/plain', 'The toolbar only shows things.\n')
  try {
    if (path === '/_p' || path === '/_p/') return reply(200, 'text/html', PAGE)
    if (path === '/_p/routes') return json(await site.routes())
    if (path === '/_p/requests')
      return json({ process: process.pid, requests: site.entries().map(({ summary }) => summary) })
    const entry = site.entries().find(({ summary }) => path === `/_p/requests/${summary.id}`)
    return entry
      ? reply(200, 'application/json', entry.detail)
      : reply(404, 'text/plain', 'It is not in the history.\n')
  } catch (error) {
    reply(500, 'text/plain', `${messageOf(error)}\n`)
  }
}
