import type { IncomingMessage, Server } from 'node:http'
import { send } from '../../http/client/send.ts'
import { hasHeader, targetOf, type Target } from '../request-flags.ts'
import type { Body } from './body.ts'

const MOST_REDIRECTS = 20
const BODY_HEADERS = /^(content-(length|type)|transfer-encoding)$/i

export interface Exchange {
  server: Server
  signal: AbortSignal
  follow: boolean
  onRedirect(response: IncomingMessage): Promise<void>
  notice(message: string): void
}

/** Sends the request and, if asked, follows redirects within the app, with the cookies that they set. */
export async function exchange(target: Target, body: Body | undefined, options: Exchange): Promise<IncomingMessage> {
  const { server, signal, notice } = options
  for (let redirects = 0; ; redirects++) {
    const implied = body?.headers.filter(([name]) => !hasHeader(target.headers, name.toLowerCase())) ?? []
    const response = await send(server, {
      ...target,
      headers: [...target.headers, ...implied],
      body: body?.content,
      signal,
    })
    const { statusCode = 0, headers } = response
    if (!options.follow || ![301, 302, 303, 307, 308].includes(statusCode) || headers.location === undefined)
      return response

    const from = new URL(
      `${target.protocol}//${target.headers.find(([name]) => name.toLowerCase() === 'host')![1]}${target.path}`,
    )
    const to = URL.canParse(headers.location, from.href) ? new URL(headers.location, from) : undefined
    const keepsBody = statusCode >= 307 || (statusCode !== 303 && target.method !== 'POST')
    const obstacle =
      (to?.hostname !== from.hostname && 'it leads out of the app') ||
      (redirects === MOST_REDIRECTS && `there have been ${MOST_REDIRECTS} already`) ||
      (keepsBody && body && !(body.content instanceof Uint8Array) && 'the body was streamed and cannot be sent again')
    if (obstacle) {
      notice(`The redirect to ${headers.location} is not followed: ${obstacle}.`)
      return response
    }
    await options.onRedirect(response)
    response.resume()
    const next = targetOf(to!.href, { method: keepsBody || target.method === 'HEAD' ? target.method : 'GET' })
    const kept = target.headers.filter(
      ([name]) => !hasHeader(next.headers, name.toLowerCase()) && (keepsBody || !BODY_HEADERS.test(name)),
    )
    target = { ...next, headers: withCookies([...next.headers, ...kept], headers['set-cookie'] ?? []) }
    if (!keepsBody) body = undefined
  }
}

function withCookies(headers: Target['headers'], setCookies: string[]): Target['headers'] {
  const isCookie = ([name]: [string, string]): boolean => name.toLowerCase() === 'cookie'
  const pairs = [
    ...headers.filter(isCookie).flatMap(([, value]) => value.split(/; */)),
    ...setCookies.map(line => line.split(';')[0]!),
  ]
  const cookies = [...new Map(pairs.map(pair => [pair.split('=')[0], pair])).values()].filter(
    pair => !pair.endsWith('='),
  )
  const others = headers.filter(header => !isCookie(header))
  return cookies.length > 0 ? [...others, ['Cookie', cookies.join('; ')]] : others
}
