export { UserError } from './errors/index.ts'
