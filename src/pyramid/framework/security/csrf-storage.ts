import type { HttpRequest } from '../../../http/index.ts'
import { COOKIE_OPTIONS, CookieProfile, type CookieOptions } from './cookie-profile.ts'
import { readOptions } from '../configuration/read-options.ts'
import { PerRequest } from './per-request.ts'
import { sessionOf } from './session.ts'
import { crypto } from './signer.ts'

/** Where a visitor's CSRF token is kept. */
export interface CsrfStoragePolicy {
  /** The visitor's token, made now if there is none. */
  getCsrfToken(request: HttpRequest): string
  newCsrfToken(request: HttpRequest): string
}

const SESSION_KEY = '_csrft_'
const randomToken = (): string => crypto().randomBytes(20).toString('hex')
const isToken = (value: unknown): value is string => typeof value === 'string' && /^[0-9a-f]{40}$/.test(value)

export class SessionCsrfStoragePolicy implements CsrfStoragePolicy {
  getCsrfToken(request: HttpRequest): string {
    const token: unknown = sessionOf(request).get(SESSION_KEY)
    return isToken(token) ? token : this.newCsrfToken(request)
  }

  newCsrfToken(request: HttpRequest): string {
    const token = randomToken()
    sessionOf(request).set(SESSION_KEY, token)
    return token
  }
}

export class CookieCsrfStoragePolicy implements CsrfStoragePolicy {
  readonly #cookie: CookieProfile
  readonly #issued = new PerRequest<string>()

  constructor(options: CookieOptions = {}) {
    this.#cookie = new CookieProfile('csrf_token', readOptions('CookieCsrfStoragePolicy', options, COOKIE_OPTIONS))
  }

  getCsrfToken(request: HttpRequest): string {
    const token = this.#issued.get(request) ?? this.#cookie.read(request)
    return isToken(token) ? token : this.newCsrfToken(request)
  }

  newCsrfToken(request: HttpRequest): string {
    if (!this.#issued.has(request)) {
      request.addResponseCallback((_, response) => {
        response.headers.append('set-cookie', this.#cookie.setting(request, this.#issued.get(request)!))
      })
    }
    const token = randomToken()
    this.#issued.set(request, token)
    return token
  }
}
