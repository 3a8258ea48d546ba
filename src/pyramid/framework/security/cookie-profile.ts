import { callerSite, messageOf } from '../../../base/index.ts'
import { formatCookie } from '../../../http/cookies.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { ConfigurationError } from '../configuration/errors.ts'

export interface CookieOptions {
  cookieName?: string | undefined
  /** Seconds for which the browser keeps the cookie. Without it, until the browser closes. */
  maxAge?: number | undefined
  path?: string | undefined
  domain?: string | undefined
  /** By default, whenever the request came over HTTPS. */
  secure?: boolean | undefined
  /** True by default. */
  httpOnly?: boolean | undefined
  /** `Lax` by default. */
  sameSite?: 'Lax' | 'Strict' | 'None' | 'lax' | 'strict' | 'none' | undefined
}

export const COOKIE_OPTIONS = {
  cookieName: 'other',
  maxAge: 'seconds',
  path: 'other',
  domain: 'other',
  secure: 'flag',
  httpOnly: 'flag',
  sameSite: 'other',
} as const

/** Browsers drop a longer cookie without a word. */
const LONGEST_COOKIE = 4093

/** One named cookie with its attributes. */
export class CookieProfile {
  readonly name: string
  readonly #options: CookieOptions

  constructor(defaultName: string, options: CookieOptions) {
    this.name = options.cookieName ?? defaultName
    this.#options = options
    try {
      this.#serialize('', false, options.maxAge)
    } catch (cause) {
      throw new ConfigurationError(`The cookie "${this.name}" cannot be written: ${messageOf(cause)}.`, {
        place: callerSite(),
        cause,
      })
    }
  }

  read(request: HttpRequest): string | undefined {
    return request.cookies[this.name]
  }

  /** The value of a `Set-Cookie` header. */
  setting(request: HttpRequest, value: string, maxAge = this.#options.maxAge): string {
    const size = this.name.length + value.length
    if (size > LONGEST_COOKIE) {
      throw new RangeError(
        `The cookie "${this.name}" would be ${size} bytes, and browsers keep at most ${LONGEST_COOKIE}. Store less in it.`,
      )
    }
    return this.#serialize(value, request.scheme === 'https', maxAge)
  }

  removal(request: HttpRequest): string {
    return this.setting(request, '', 0)
  }

  #serialize(value: string, isHttps: boolean, maxAge: number | undefined): string {
    const { path = '/', domain, httpOnly = true, secure } = this.#options
    const sameSite = (this.#options.sameSite ?? 'lax').toLowerCase() as 'lax' | 'strict' | 'none'
    // Browsers refuse these two kinds unless they are Secure.
    const mustBeSecure = sameSite === 'none' || /^__(Host|Secure)-/.test(this.name)
    return formatCookie(this.name, value, {
      path,
      domain,
      httpOnly,
      sameSite,
      secure: secure ?? (isHttps || mustBeSecure),
      maxAge: typeof maxAge === 'number' && maxAge !== Infinity ? Math.ceil(maxAge) : undefined,
      expires: maxAge === 0 ? new Date(0) : undefined,
    })
  }
}
