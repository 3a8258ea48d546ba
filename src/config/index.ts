export { findConfigUri, type FoundUri } from './find-uri.ts'
export type * from './plan.ts'
export { readPlan, readSections } from './read-plan.ts'
