export { parseSpec, splitFragment, type Spec } from './spec.ts'
