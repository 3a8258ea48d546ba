import { HttpBadRequest, type HttpRequest } from '../../../http/index.ts'
import type { Registry } from '../registry.ts'
import { CookieCsrfStoragePolicy, SessionCsrfStoragePolicy, type CsrfStoragePolicy } from './csrf-storage.ts'
import type { MaybePromise } from '../maybe.ts'
import { sameText } from './signer.ts'
import { securityFor, securityOf } from './state.ts'

export interface CsrfOptions {
  /** Whether views are checked unless they say `requireCsrf: false`. True by default. */
  requireCsrf?: boolean | undefined
  /** The form field that holds the token; `csrf_token` by default, `null` for none. */
  token?: string | null | undefined
  /** The header that holds the token; `X-CSRF-Token` by default, `null` for none. */
  header?: string | null | undefined
  /** Methods that are not checked: GET, HEAD, OPTIONS and TRACE by default. */
  safeMethods?: readonly string[] | undefined
  /** True by default. */
  checkOrigin?: boolean | undefined
  /** Lets through an HTTPS request that has neither `Origin` nor `Referer`. */
  allowNoOrigin?: boolean | undefined
  /** Return `false` to leave a request unchecked, such as one that carries an API key. */
  callback?: ((request: HttpRequest) => MaybePromise<boolean>) | undefined
}

export class BadCsrfToken extends HttpBadRequest {}
export class BadCsrfOrigin extends HttpBadRequest {}

function storageOf(request: HttpRequest): CsrfStoragePolicy {
  const state = securityFor(request)
  return (state.csrfStorage ??= state.sessionFactory ? new SessionCsrfStoragePolicy() : new CookieCsrfStoragePolicy())
}

/** The token to put in a form or a header. */
export const getCsrfToken = (request: HttpRequest): string => storageOf(request).getCsrfToken(request)

/** Replaces the token, as is wise at a login. */
export const newCsrfToken = (request: HttpRequest): string => storageOf(request).newCsrfToken(request)

/** Rejects with `BadCsrfToken` unless the header or the form holds the token. The query never counts: URLs leak. */
export async function checkCsrfToken(
  request: HttpRequest,
  options: Pick<CsrfOptions, 'token' | 'header'> & { raises?: boolean } = {},
): Promise<boolean> {
  const defaults = securityFor(request).csrfOptions
  const { token = 'csrf_token', header = 'X-CSRF-Token', raises = true } = { ...defaults, ...options }
  const supplied = (header && request.headers.get(header)) || (token && (await request.form()).get(token))
  if (supplied && typeof supplied === 'string' && sameText(supplied, getCsrfToken(request))) return true
  if (!raises) return false
  const places = [token && `the form field ${token}`, header && `the header ${header}`].filter(Boolean).join(' or ')
  throw new BadCsrfToken(`The CSRF token is ${supplied ? 'wrong or has expired' : 'missing'}. Send it in ${places}.`)
}

/** `example.com:8080` is that host alone, `.example.com` it and its subdomains, `https://example.com` that origin. */
function isTrusted(origin: URL, pattern: string): boolean {
  const wanted = pattern.toLowerCase().replace(/\/$/, '')
  if (wanted.startsWith('.')) return `.${origin.host}`.endsWith(wanted)
  return wanted === origin.host || wanted === origin.origin
}

function originFault(request: HttpRequest, trusted: readonly string[], allowNoOrigin: boolean): string | undefined {
  // The browser's own word, which is right also where a proxy rewrites Host or a referrer policy hides the origin.
  if (request.headers.get('sec-fetch-site') === 'same-origin') return undefined
  const isHttps = request.scheme === 'https'
  const claimed = request.headers.get('origin') ?? request.headers.get('referer')
  if (!claimed) return isHttps && !allowNoOrigin ? 'The request has neither an Origin nor a Referer header.' : undefined
  if (claimed === 'null' && trusted.includes('null')) return undefined
  if (!URL.canParse(claimed)) return 'The request comes from an origin that is hidden or malformed.'
  const origin = new URL(claimed)
  if (isHttps && origin.protocol !== 'https:') return `The request comes from ${origin.origin}, which is not HTTPS.`
  const own = request.host.replace(isHttps ? /:443$/ : /:80$/, '')
  if (own.toLowerCase() === origin.host || trusted.some(pattern => isTrusted(origin, pattern))) return undefined
  return `The request comes from ${origin.origin}, which is not in pyramid.csrf_trusted_origins.`
}

/** Throws `BadCsrfOrigin` if a browser sent the request from another site. */
export function checkCsrfOrigin(
  request: HttpRequest,
  options: { trustedOrigins?: readonly string[]; allowNoOrigin?: boolean | undefined; raises?: boolean } = {},
): boolean {
  const trusted = options.trustedOrigins ?? (request.registry.settings['pyramid.csrf_trusted_origins'] as string[])
  const fault = originFault(request, trusted, options.allowNoOrigin ?? false)
  if (fault && options.raises !== false) throw new BadCsrfOrigin(`The CSRF origin check failed. ${fault}`)
  return !fault
}

export function csrfCheckFor(
  registry: Registry,
  requireCsrf: boolean | undefined,
): ((request: HttpRequest) => Promise<void> | undefined) | undefined {
  const defaults = securityOf(registry).csrfOptions
  if (!(requireCsrf ?? (defaults && defaults.requireCsrf !== false))) return undefined
  const {
    safeMethods = ['GET', 'HEAD', 'OPTIONS', 'TRACE'],
    checkOrigin = true,
    allowNoOrigin,
    callback,
  } = defaults ?? {}
  const safe = new Set(safeMethods.map(method => method.toUpperCase()))
  const check = async (request: HttpRequest): Promise<void> => {
    if ((await callback?.(request)) === false) return
    if (checkOrigin) checkCsrfOrigin(request, { allowNoOrigin })
    await checkCsrfToken(request)
  }
  return request => (safe.has(request.method) ? undefined : check(request))
}
