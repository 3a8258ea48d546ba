// Anyone can get a CSRF token, so a check for one is no guard. This gets one as a browser would.
import type { Outcome, ProbeRequest } from './types.ts'

const NAME = /[cx]srf|token|nonce/i
/** Headers that a token must not stand in. */
const OTHER_USES = /auth|key|^(?:cookie|content-|transfer-|x-forwarded-|accept|x-requested-with|then)/
const HEADERS = ['x-csrf-token', 'x-xsrf-token', 'csrf-token', 'xsrf-token', 'x-csrftoken']

function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/**
 * The request with the cookies and the token that an earlier response offered, if it offered any. `sought` are the headers
 * that the check has looked for.
 */
export function withOfferedToken(
  request: ProbeRequest,
  offer: Outcome,
  sought: string[] = [],
): ProbeRequest | undefined {
  const cookies = offer.headers.flatMap(([name, value]) => (name === 'set-cookie' ? value.split(';')[0]! : []))
  const pairs = cookies.map(pair => /^([^=]*)=(.*)$/.exec(pair))
  const inCookie = pairs.find(pair => NAME.test(pair?.[1] ?? '')) ?? pairs[0]
  const inHeader = offer.headers.find(([name]) => NAME.test(name))
  const token = offer.csrfToken ?? inHeader?.[1] ?? (inCookie ? decoded(inCookie[2]!) : undefined)
  if (!token || /[^ -~]/.test(token)) return undefined
  const ownNames = sought.filter(name => /^[a-z\d-]+$/.test(name) && !OTHER_USES.test(name))
  const headers = {
    ...Object.fromEntries([...HEADERS, ...ownNames].map(name => [name, token])),
    ...request.headers,
    cookie: [request.headers.cookie ?? [], cookies].flat().join('; '),
  }
  return { ...request, headers, body: request.body && JSON.stringify({ _csrf: token, csrf_token: token }) }
}
