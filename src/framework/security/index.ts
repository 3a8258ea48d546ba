export { explainAccess } from './access.ts'
export {
  setAuthorizationPolicy,
  setCsrfStoragePolicy,
  setDefaultCsrfOptions,
  setDefaultPermission,
  setSecurityPolicy,
  setSessionFactory,
} from './directives.ts'
export { guardFor, type Guard } from './guard.ts'
export { assumePrincipals, identifierFor, isAuthenticated } from './identity.ts'
export { securityMembers, type SecurityMembers } from './request-members.ts'
