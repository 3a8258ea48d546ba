export { findConfigUri, type FoundUri } from '../discover/find-uri.ts'
export type * from './plan.ts'
export { readPlan, readSections } from './read-plan.ts'
