export { getLogger, type Logger, type LogLevel } from './logger.ts'
export type { LogRecord } from './record.ts'
export { flushLogging, type LogHandler } from './state.ts'
