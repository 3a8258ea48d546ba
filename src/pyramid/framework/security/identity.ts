import type { HttpRequest } from '../../../http/index.ts'
import { getLogger } from '../../../logging/index.ts'
import { asError } from '../log.ts'
import type { Registry } from '../registry.ts'
import { Authenticated, Everyone } from './acl.ts'
import { after, isPromise, attempt, type MaybePromise } from '../maybe.ts'
import { PerRequest } from './per-request.ts'
import type { SecurityPolicy, Userid } from './policy.ts'
import { securityFor, securityOf } from './state.ts'

interface Facts {
  identity: unknown
  userid: Userid | null
  principals: readonly string[]
}

/** Filled in step by step, so that each of the policy's methods can read what the earlier ones found. */
interface Identification extends Partial<Facts> {
  pending?: Promise<void> | undefined
  failure?: { error: unknown }
}

interface Assumption {
  userid: string | null
  principals: readonly string[]
}

const ANONYMOUS: Facts = { identity: null, userid: null, principals: Object.freeze([Everyone]) }
const identifications = new PerRequest<Identification>()
const assumptions = new PerRequest<Assumption>()

export function isUserid(value: unknown): value is Userid {
  if (typeof value === 'number') return Number.isFinite(value)
  return typeof value === 'string' && value !== '' && value !== Everyone && value !== Authenticated
}

function useridIn(identity: unknown): unknown {
  if (typeof identity !== 'object' || identity === null) return identity
  return 'userid' in identity ? identity.userid : (identity as { id?: unknown }).id
}

function ask(policy: SecurityPolicy, request: HttpRequest, found: Identification): MaybePromise<void> {
  const assumed = assumptions.get(request)
  return after(policy.identity?.(request), identity => {
    if (policy.identity) found.identity = identity ?? null
    const userid = policy.authenticatedUserid ? policy.authenticatedUserid(request) : useridIn(identity)
    return after(userid, answer => {
      found.userid = assumed ? assumed.userid : isUserid(answer) ? answer : null
      if (assumed || !policy.identity) found.identity ??= found.userid
      return after(policy.effectivePrincipals?.(request) ?? [], more => {
        const own = found.userid === null ? [] : [Authenticated, String(found.userid)]
        found.principals = Object.freeze([...new Set([Everyone, ...own, ...(assumed?.principals ?? []), ...more])])
      })
    })
  })
}

export function reportPolicyFailure(request: HttpRequest, error: unknown): void {
  const message = 'The security policy failed on %s %s, so access is denied'
  getLogger('pyramidion.security').error(message, request.method, request.path, asError(error))
}

function identification(request: HttpRequest): Identification {
  const known = identifications.get(request)
  if (known) return known
  const { policy } = securityFor(request)
  if (!policy) return ANONYMOUS
  const found: Identification = {}
  identifications.set(request, found)
  const done = attempt(
    () => ask(policy, request, found),
    error => {
      reportPolicyFailure(request, error)
      Object.assign(found, ANONYMOUS, { failure: { error } })
    },
  )
  if (isPromise(done)) found.pending = done.then(() => (found.pending = undefined))
  return found
}

/** Asks the policy who sent the request, once. Gives a promise only while an async policy is at work; never throws. */
export const authenticate = (request: HttpRequest): Promise<void> | undefined => identification(request).pending

/** What the router runs before it looks anything up; nothing for an app without a policy. */
export const identifierFor = (registry: Registry): typeof authenticate | undefined =>
  securityOf(registry).policy && authenticate

export function factAbout<Name extends keyof Facts>(request: HttpRequest, name: Name): Facts[Name] {
  const fact = identification(request)[name]
  if (fact !== undefined) return fact as Facts[Name]
  throw new TypeError(
    `The ${name} of this request is not known yet, because the security policy is still at work. ` +
      'In a tween or a NewRequest subscriber, await request.authenticate() first.',
  )
}

export const failureToIdentify = (request: HttpRequest): Identification['failure'] => identification(request).failure

/**
 * Treats a request that is only being explained as sent by these principals. The first is the user id, which our own
 * policies take in place of credentials, so the app's callback adds that user's groups as it would after a login.
 */
export async function assumePrincipals(request: HttpRequest, principals: readonly string[]): Promise<void> {
  assumptions.set(request, { userid: principals.find(isUserid) ?? null, principals })
  identifications.set(request, undefined)
  await authenticate(request)
}

/** `undefined` for a real request. */
export const assumedUserid = (request: HttpRequest): string | null | undefined => assumptions.get(request)?.userid
