export { evalerror } from './evalerror.ts'
export { prefix } from './prefix.ts'
export { translogger } from './translogger.ts'
