export { delegateOf, flowOf, textOf } from './index.ts'
