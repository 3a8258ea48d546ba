export { explainAccess } from './access.ts'
export { guardFor, type Guard } from './guard.ts'
export { assumePrincipals, identifierFor } from './identity.ts'
export { securityMembers, type SecurityMembers } from './request-members.ts'
