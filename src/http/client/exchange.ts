import type { IncomingMessage } from 'node:http'
import type { Body } from './body.ts'
import type { CookieJar } from './cookie-jar.ts'
import type { Outgoing } from './send.ts'
import { hasHeader, targetOf, urlOf, type Target } from './target.ts'

const MOST_REDIRECTS = 20
const BODY_HEADERS = /^(content-(length|type)|transfer-encoding)$/i

export interface Exchange {
  send(outgoing: Outgoing): Promise<IncomingMessage>
  follow: boolean
  /** The port that the app would listen on, which a redirect may name without leaving it. */
  ownPort?: number | undefined
  jar?: CookieJar | undefined
  /** It has to consume the response. */
  onRedirect(response: IncomingMessage): Promise<void>
  notice(message: string): void
}

const isCookie = ([name]: [string, string]): boolean => name.toLowerCase() === 'cookie'
const cookieName = (pair: string): string => pair.split('=', 1)[0]!.trim()

/** Sends the request and, if asked, follows redirects within the app. */
export async function exchange(target: Target, body: Body | undefined, options: Exchange): Promise<IncomingMessage> {
  const { jar, notice } = options
  for (let redirects = 0; ; redirects++) {
    const from = urlOf(target)
    const headers = withCookies(
      [...withBoundary(target.headers, body), ...impliedBy(body, target)],
      jar?.headerFor(from),
    )
    const response = await options.send({ ...target, headers, body: body?.content })
    const { statusCode = 0 } = response
    const { location, 'set-cookie': setCookies = [] } = response.headers
    for (const line of setCookies) jar?.receive(from, line)
    if (!options.follow || ![301, 302, 303, 307, 308].includes(statusCode) || location === undefined) return response

    // Node reads each byte of a header as one character.
    const encoded = location.replace(/[\x80-\xff]/g, byte => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
    const to = URL.canParse(encoded, from.href) ? new URL(encoded, from) : undefined
    const keepsBody = statusCode >= 307 || (statusCode !== 303 && target.method !== 'POST')
    const obstacle =
      (!(to && isSameApp(from, to, options.ownPort)) && 'it leads out of the app') ||
      (redirects === MOST_REDIRECTS && `there have been ${MOST_REDIRECTS} already`) ||
      (keepsBody && body && !(body.content instanceof Uint8Array) && 'the body was streamed and cannot be sent again')
    if (obstacle) {
      notice(`The redirect to ${encoded} is not followed: ${obstacle}.`)
      return response
    }
    await options.onRedirect(response)
    const next = targetOf(to!.href, { method: keepsBody || target.method === 'HEAD' ? target.method : 'GET' })
    const kept = withoutCookies(target.headers, setCookies.map(cookieName)).filter(
      ([name]) => !hasHeader(next.headers, name.toLowerCase()) && (keepsBody || !BODY_HEADERS.test(name)),
    )
    target = { ...next, headers: [...next.headers, ...kept] }
    if (!keepsBody) body = undefined
  }
}

function isSameApp(from: URL, to: URL, ownPort: number | undefined): boolean {
  const isSamePort = to.port === from.port || to.port === String(ownPort)
  return /^https?:$/.test(to.protocol) && to.hostname === from.hostname && isSamePort
}

function impliedBy(body: Body | undefined, { headers }: Target): Target['headers'] {
  const isFramed = hasHeader(headers, 'transfer-encoding') || hasHeader(headers, 'content-length')
  return (body?.headers ?? []).filter(([name]) =>
    /^(content-length|transfer-encoding)$/i.test(name) ? !isFramed : !hasHeader(headers, name.toLowerCase()),
  )
}

/** Documents of APIs give `-H 'Content-Type: multipart/form-data'` beside `-F`, and cannot know the boundary. */
function withBoundary(headers: Target['headers'], body: Body | undefined): Target['headers'] {
  const boundary = /; boundary=.*/.exec(body?.headers.find(([name]) => name === 'Content-Type')?.[1] ?? '')?.[0]
  if (!boundary) return headers
  return headers.map(([name, value]) => [
    name,
    /^content-type$/i.test(name) ? value.replace(/(?:; *boundary=.*)?$/i, boundary) : value,
  ])
}

function withCookies(headers: Target['headers'], fromJar: string | undefined): Target['headers'] {
  if (!fromJar) return headers
  const given = headers.filter(isCookie).map(([, value]) => value)
  return [...headers.filter(header => !isCookie(header)), ['Cookie', [fromJar, ...given].join('; ')]]
}

/** A cookie that the user gave is sent until the app sets or clears one of that name. */
function withoutCookies(headers: Target['headers'], names: string[]): Target['headers'] {
  return headers.flatMap((header): Target['headers'] => {
    if (!isCookie(header)) return [header]
    const pairs = header[1].split(/; */).filter(pair => !names.includes(cookieName(pair)))
    return pairs.length > 0 ? [[header[0], pairs.join('; ')]] : []
  })
}
