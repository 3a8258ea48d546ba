import type { HttpRequest } from '../../../http/index.ts'
import type { Registry } from '../registry.ts'
import { inApp } from '../request/in-app.ts'
import type { CsrfOptions } from './csrf.ts'
import type { CsrfStoragePolicy } from './csrf-storage.ts'
import type { AuthorizationPolicy, SecurityPolicy } from './policy.ts'
import type { SessionFactory } from './session.ts'

export interface SecurityState {
  policy?: SecurityPolicy
  authorization?: AuthorizationPolicy
  defaultPermission?: string
  sessionFactory?: SessionFactory
  csrfStorage?: CsrfStoragePolicy
  csrfOptions?: CsrfOptions
}

export const securityOf = (registry: Registry): SecurityState => registry.slot('security', () => ({}))
export const securityFor = (request: HttpRequest): SecurityState => securityOf(inApp(request).registry)
