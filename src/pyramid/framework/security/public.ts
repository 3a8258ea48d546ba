export {
  ALL_PERMISSIONS,
  Allow,
  Authenticated,
  Deny,
  DENY_ALL,
  Everyone,
  NO_PERMISSION_REQUIRED,
  permits,
  principalsAllowedByPermission,
  type Acl,
  type AclEntry,
} from './acl.ts'
export type { CookieOptions } from './cookie-profile.ts'
export { SignedCookieSessionFactory, type CookieSessionOptions } from './cookie-session.ts'
export { CookieCsrfStoragePolicy, SessionCsrfStoragePolicy, type CsrfStoragePolicy } from './csrf-storage.ts'
export {
  BadCsrfOrigin,
  BadCsrfToken,
  checkCsrfOrigin,
  checkCsrfToken,
  getCsrfToken,
  newCsrfToken,
  type CsrfOptions,
} from './csrf.ts'
export {
  ACLAuthorizationPolicy,
  AuthTktAuthenticationPolicy,
  BasicAuthAuthenticationPolicy,
  SessionAuthenticationPolicy,
  type AuthTktOptions,
} from './policies.ts'
export {
  forget,
  remember,
  type AuthorizationPolicy,
  type Decision,
  type HeaderList,
  type RememberOptions,
  type SecurityPolicy,
  type Userid,
} from './policy.ts'
export { Session, type SessionFactory } from './session.ts'
export { AuthTktCookieHelper, type Ticket, type TicketOptions } from './ticket.ts'
