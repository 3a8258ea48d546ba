export { getLogger, type Logger, type LogLevel } from './logger.ts'
export type { LogRecord } from './record.ts'
export { flushLogging, soleLogFiles, type LogHandler } from './state.ts'
