export { Services } from './control.ts'
export * from './policy.ts'
export { isReachable } from './reachable.ts'
