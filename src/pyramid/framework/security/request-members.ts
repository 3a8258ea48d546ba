import type { HttpRequest } from '../../../http/index.ts'
import { hasPermission, judge } from './access.ts'
import { Authenticated } from './acl.ts'
import { getCsrfToken } from './csrf.ts'
import { authenticate, factAbout } from './identity.ts'
import type { Userid } from './policy.ts'
import { replaceSession, sessionOf, type Session } from './session.ts'

export interface SecurityMembers {
  /** What the security policy knows the user as, or `null`. */
  readonly identity: any
  readonly authenticatedUserid: Userid | null
  readonly effectivePrincipals: readonly string[]
  readonly isAuthenticated: boolean
  /** Whether the user has the permission on a resource, by default the request's context. */
  hasPermission(permission: string, context?: unknown): boolean
  /** The same, for a policy whose `permits` is async. */
  hasPermissionAsync(permission: string, context?: unknown): Promise<boolean>
  /** Waits until an async policy has found the user. Only code that runs before routing needs it. */
  authenticate(): Promise<void>
  session: Session
  /** The token to put in a form, as `csrf_token`. */
  readonly csrfToken: string
}

export const securityMembers: SecurityMembers & ThisType<HttpRequest> = {
  get identity() {
    return factAbout(this, 'identity')
  },
  get authenticatedUserid() {
    return factAbout(this, 'userid')
  },
  get effectivePrincipals() {
    return factAbout(this, 'principals')
  },
  get isAuthenticated() {
    return factAbout(this, 'principals').includes(Authenticated)
  },
  hasPermission(permission, context) {
    return hasPermission(this, permission, context ?? this.context)
  },
  async hasPermissionAsync(permission, context) {
    return (await judge(this, context ?? this.context, permission)).allowed
  },
  async authenticate() {
    await authenticate(this)
  },
  get session() {
    return sessionOf(this)
  },
  set session(session) {
    replaceSession(this, session)
  },
  get csrfToken() {
    return getCsrfToken(this)
  },
}
