import type { HttpRequest } from '../../../http/index.ts'
import { permits } from './acl.ts'
import { assumedUserid, isUserid } from './identity.ts'
import { after, type MaybePromise } from '../maybe.ts'
import { readOptions } from '../configuration/read-options.ts'
import { PerRequest } from './per-request.ts'
import type { AuthorizationPolicy, HeaderList, RememberOptions, SecurityPolicy, Userid } from './policy.ts'
import { sessionOf } from './session.ts'
import type { Secret } from './signer.ts'
import { AuthTktCookieHelper, TICKET_OPTIONS, type TicketOptions } from './ticket.ts'

/** The user's groups, which may be none; or `null` or `undefined` for a user who is not, or no longer, let in. */
type Groups = MaybePromise<readonly string[] | null | undefined>
export type GroupFinder = (userid: any, request: HttpRequest) => Groups

/** A user id that the request claims counts only once the app's callback has confirmed it. */
abstract class CallbackPolicy implements SecurityPolicy {
  readonly #callback: GroupFinder
  readonly #confirmed = new PerRequest<Groups>()

  constructor(callback: GroupFinder = () => []) {
    this.#callback = callback
  }

  /** Whom the request claims to be from. */
  abstract unauthenticatedUserid(request: HttpRequest): Userid | null

  authenticatedUserid(request: HttpRequest): MaybePromise<Userid | null | undefined> {
    const userid = this.#claimed(request)
    return userid === null ? null : after(this.#groups(userid, request), groups => (groups ? userid : null))
  }

  effectivePrincipals(request: HttpRequest): MaybePromise<string[]> {
    // Through the method, so that a subclass which turns a user away also takes away the groups.
    return after(this.authenticatedUserid(request), userid => {
      return isUserid(userid) ? after(this.#groups(userid, request), groups => [groups || []].flat()) : []
    })
  }

  #claimed(request: HttpRequest): Userid | null {
    const assumed = assumedUserid(request)
    return assumed === undefined ? this.unauthenticatedUserid(request) : assumed
  }

  #groups(userid: Userid, request: HttpRequest): Groups {
    if (!this.#confirmed.has(request)) this.#confirmed.set(request, after(this.#callback(userid, request), asGroups))
    return this.#confirmed.get(request)
  }
}

function asGroups(answer: unknown): string[] | null {
  if (answer === true) return []
  if (!answer) return null
  if (Array.isArray(answer) || answer instanceof Set) return Array.from(answer, String)
  throw new TypeError("The callback of a security policy must return a list of the user's groups, or null.")
}

export interface AuthTktOptions extends TicketOptions {
  callback?: GroupFinder | undefined
}

/** Keeps the login in a signed cookie. */
export class AuthTktAuthenticationPolicy extends CallbackPolicy {
  readonly cookie: AuthTktCookieHelper

  constructor(secret: Secret, options?: AuthTktOptions)
  constructor(options: AuthTktOptions & { secret: Secret })
  constructor(first: Secret | (AuthTktOptions & { secret: Secret }), more: AuthTktOptions = {}) {
    const isOptions = typeof first === 'object' && first !== null && 'secret' in first
    const kinds = { ...TICKET_OPTIONS, secret: 'other', callback: 'other' } as const
    const given = isOptions ? first : { ...more, secret: first }
    const { secret, callback, ...options } = readOptions('AuthTktAuthenticationPolicy', given, kinds)
    super(callback)
    this.cookie = new AuthTktCookieHelper(secret, options)
  }

  unauthenticatedUserid(request: HttpRequest): Userid | null {
    return this.cookie.identify(request)?.userid ?? null
  }

  remember(request: HttpRequest, userid: Userid, options?: RememberOptions): HeaderList {
    return this.cookie.remember(request, userid, options)
  }

  forget(request: HttpRequest): HeaderList {
    return this.cookie.forget(request)
  }
}

/** Keeps the login in `request.session`. */
export class SessionAuthenticationPolicy extends CallbackPolicy {
  readonly #key: string

  constructor(options: { prefix?: string; callback?: GroupFinder } = {}) {
    const kinds = { prefix: 'other', callback: 'other' } as const
    const { prefix = 'auth.', callback } = readOptions('SessionAuthenticationPolicy', options, kinds)
    super(callback)
    this.#key = `${prefix}userid`
  }

  unauthenticatedUserid(request: HttpRequest): Userid | null {
    const userid: unknown = sessionOf(request).get(this.#key)
    return isUserid(userid) ? userid : null
  }

  remember(request: HttpRequest, userid: Userid): HeaderList {
    sessionOf(request).set(this.#key, userid)
    return []
  }

  forget(request: HttpRequest): HeaderList {
    sessionOf(request).delete(this.#key)
    return []
  }
}

function basicCredentials(request: HttpRequest): { username: string; password: string } | null {
  const encoded = /^basic +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1] ?? ''
  const [, username, password = ''] = /^([^:]+):(.*)$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? []
  return isUserid(username) ? { username, password } : null
}

/** HTTP Basic authentication. `forget` gives the header that makes a browser ask for a password. */
export class BasicAuthAuthenticationPolicy extends CallbackPolicy {
  readonly #realm: string

  constructor(check: (username: string, password: string, request: HttpRequest) => Groups, { realm = 'Realm' } = {}) {
    super((username, request) => {
      const credentials = basicCredentials(request)
      return credentials && credentials.username === username ? check(username, credentials.password, request) : null
    })
    this.#realm = realm.replace(/["\\]/g, '\\$&')
  }

  unauthenticatedUserid(request: HttpRequest): Userid | null {
    return basicCredentials(request)?.username ?? null
  }

  forget(): HeaderList {
    return [['www-authenticate', `Basic realm="${this.#realm}", charset="UTF-8"`]]
  }
}

/** What decides when nothing else is set, for code that names it or extends it. */
export class ACLAuthorizationPolicy implements AuthorizationPolicy {
  permits(context: unknown, principals: readonly string[], permission: string): boolean {
    return permits(context, principals, permission)
  }
}
