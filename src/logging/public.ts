export { flushLogging, getLogger, type Logger, type LogHandler, type LogLevel, type LogRecord } from './index.ts'
