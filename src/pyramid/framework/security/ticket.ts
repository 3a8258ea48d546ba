import type { HttpRequest } from '../../../http/index.ts'
import { COOKIE_OPTIONS, CookieProfile, type CookieOptions } from './cookie-profile.ts'
import { assumedUserid, isUserid } from './identity.ts'
import { readOptions } from '../configuration/read-options.ts'
import { PerRequest } from './per-request.ts'
import type { HeaderList, RememberOptions, Userid } from './policy.ts'
import { Signer, type Secret } from './signer.ts'

export interface TicketOptions extends CookieOptions {
  /** Seconds after which a ticket is refused, whatever the browser keeps. By default `maxAge`, or else 14 days. */
  timeout?: number | null | undefined
  /** A ticket older than this many seconds is replaced by a fresh one, so that an active user stays logged in. */
  reissueTime?: number | undefined
  /** The ticket is valid only from the address that it was given to. */
  includeIp?: boolean | undefined
  hashalg?: 'sha256' | 'sha384' | 'sha512' | undefined
}

export interface Ticket {
  userid: Userid
  tokens: string[]
  /** When it was issued, in milliseconds. */
  timestamp: number
  maxAge?: number | undefined
}

export const TICKET_OPTIONS = {
  ...COOKIE_OPTIONS,
  timeout: 'seconds',
  reissueTime: 'seconds',
  includeIp: 'flag',
  hashalg: 'other',
} as const

const DEFAULT_TIMEOUT = 14 * 24 * 60 * 60

/** Writes and reads a signed cookie that names a user: the part of a policy that is the same in every app. */
export class AuthTktCookieHelper {
  readonly #options: TicketOptions
  readonly #cookie: CookieProfile
  readonly #signer: Signer
  /** Requests whose response is already to get a cookie, which a reissued ticket must not undo. */
  readonly #answered = new PerRequest<true>()

  constructor(secret: Secret, options: TicketOptions = {}) {
    this.#options = readOptions('AuthTktCookieHelper', options, TICKET_OPTIONS)
    this.#cookie = new CookieProfile('auth_tkt', this.#options)
    this.#signer = new Signer(secret, `ticket ${this.#cookie.name}`, options.hashalg)
  }

  /** The request's ticket; `null` if it is missing, malformed, forged or expired. */
  identify(request: HttpRequest): Ticket | null {
    const assumed = assumedUserid(request)
    if (assumed !== undefined) return assumed === null ? null : { userid: assumed, tokens: [], timestamp: Date.now() }
    const ticket = this.#signer.verify(this.#cookie.read(request) ?? '', this.#binding(request)) as Ticket | undefined
    if (!ticket) return null
    const { timeout, reissueTime } = this.#options
    const age = (Date.now() - ticket.timestamp) / 1000
    const lifetime = timeout === null ? Infinity : (timeout ?? ticket.maxAge ?? DEFAULT_TIMEOUT)
    if (age >= Math.min(lifetime, ticket.maxAge ?? Infinity)) return null
    if (age >= (reissueTime ?? Infinity)) this.#reissue(request, ticket)
    return ticket
  }

  remember(request: HttpRequest, userid: Userid, options: RememberOptions = {}): HeaderList {
    if (!isUserid(userid)) {
      throw new TypeError(
        `A user id is a number, or a text that is neither empty nor a system principal, not "${String(userid)}".`,
      )
    }
    const given = readOptions('remember', options, { maxAge: 'seconds', tokens: 'other' })
    const { maxAge = this.#options.maxAge, tokens = [] } = given
    const ticket: Ticket = { userid, tokens: [tokens].flat(), timestamp: Date.now(), maxAge }
    this.#answered.set(request, true)
    return [['set-cookie', this.#cookie.setting(request, this.#signer.sign(ticket, this.#binding(request)), maxAge)]]
  }

  forget(request: HttpRequest): HeaderList {
    this.#answered.set(request, true)
    return [['set-cookie', this.#cookie.removal(request)]]
  }

  #binding(request: HttpRequest): string {
    return this.#options.includeIp ? (request.clientAddress ?? '') : ''
  }

  #reissue(request: HttpRequest, { userid, tokens, maxAge }: Ticket): void {
    request.addResponseCallback((_, response) => {
      if (this.#answered.has(request)) return
      for (const [name, value] of this.remember(request, userid, { tokens, maxAge }))
        response.headers.append(name, value)
    })
  }
}
