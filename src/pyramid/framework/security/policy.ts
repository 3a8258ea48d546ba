import { UserError } from '../../../base/index.ts'
import type { HttpRequest } from '../../../http/index.ts'
import type { MaybePromise } from '../maybe.ts'
import { securityFor } from './state.ts'

export type Userid = string | number
export type HeaderList = [name: string, value: string][]

/** A policy's answer with its grounds, which `p views --as` and `pyramid.debug_authorization` show. */
export interface Decision {
  allowed: boolean
  reason: string
}

export interface RememberOptions {
  /** Seconds for which the login lasts, also after the browser closes. */
  maxAge?: number | undefined
  /** Texts kept in the ticket, for a policy of your own to read. */
  tokens?: readonly string[] | undefined
}

/** Says who sent a request and what they may do. The first three are asked once per request, in this order. */
export interface SecurityPolicy {
  /** The app's own idea of the user, or `null`. By default the user id. */
  identity?(request: HttpRequest): unknown
  /** By default the identity, or its `userid` or `id`. */
  authenticatedUserid?(request: HttpRequest): MaybePromise<Userid | null | undefined>
  /** `Everyone`, and for a user `Authenticated` and the user id, are added to these. */
  effectivePrincipals?(request: HttpRequest): MaybePromise<Iterable<string>>
  /** By default the ACLs decide. */
  permits?(request: HttpRequest, context: any, permission: string): MaybePromise<boolean | Decision>
  remember?(request: HttpRequest, userid: Userid, options?: RememberOptions): HeaderList
  forget?(request: HttpRequest): HeaderList
}

/** Decides from principals alone, for a security policy that has no `permits`. */
export interface AuthorizationPolicy {
  permits(context: any, principals: readonly string[], permission: string): MaybePromise<boolean | Decision>
}

/** The headers that log a user in. Put them on the response. */
export function remember(request: HttpRequest, userid: Userid, options: RememberOptions = {}): HeaderList {
  const { policy } = securityFor(request)
  if (policy?.remember) return policy.remember(request, userid, options)
  throw new UserError(policy ? 'The security policy cannot remember a user.' : 'No security policy is set.', {
    remedy: 'Call config.setSecurityPolicy() with a policy that has a remember method.',
  })
}

/** The headers that log the user out. Put them on the response. */
export function forget(request: HttpRequest): HeaderList {
  return securityFor(request).policy?.forget?.(request) ?? []
}
