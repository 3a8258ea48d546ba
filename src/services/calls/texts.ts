// A call in words: without its values, with them, and as the shape that it shares with its repeats.
import { inspect } from 'node:util'
import type { CallText } from '../../base/work-scope.ts'

const shown = (value: unknown): string =>
  inspect(value, { breakLength: Infinity, compact: true, depth: 6, maxArrayLength: 20, maxStringLength: 200 })

/** Quoted names and comments are matched too, so that a quote inside one begins no string. */
const SQL_TOKEN =
  /"[^"]*"|`[^`]*`|--[^\n]*|\/\*[^]*?\*\/|'[^'\\]*(?:(?:''|\\[^])[^'\\]*)*'|[$:]\d+|(?<![\w.])\d+(?:\.\d+)?\b/g
const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim()

export function sqlText(statement: unknown, values: unknown, inlinesValues = false): CallText {
  const sql = String(statement)
  const without = (value: RegExp): string => oneLine(sql.replace(SQL_TOKEN, token => (value.test(token) ? '?' : token)))
  const hasValues = Array.isArray(values) ? values.length > 0 : values !== undefined && values !== null
  return {
    text: inlinesValues ? without(/^['\d]/) : oneLine(sql),
    withValues: hasValues ? `${oneLine(sql)} -- ${shown(values)}` : oneLine(sql),
    shape: without(/^['\d$:]/).replace(/\b(in ?)\(\?(?: ?, ?\?)*\)/gi, '$1(?)'),
  }
}

/** What the driver adds to every command. */
const MONGO_PLUMBING =
  /^(?:\$\w+|lsid|txnNumber|autocommit|startTransaction|(?:read|write)Concern|ordered|cursor|batchSize|singleBatch|api\w+|collection)$/
const isPlain = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))

function mongoShape(value: unknown, depth = 0): string {
  if (depth > 12) return '?'
  if (Array.isArray(value)) return `[${[...new Set(value.map(item => mongoShape(item, depth + 1)))].join(', ')}]`
  const entries = value instanceof Map ? [...value] : isPlain(value) ? Object.entries(value) : undefined
  if (!entries) return '?'
  const members = entries.map(([key, inner]) => `${key}: ${mongoShape(inner, depth + 1)}`)
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}'
}

export function mongoText(command: Record<string, unknown>): CallText {
  const [[name, target] = ['command'], ...rest] = Object.entries(command)
  const collection = typeof target === 'string' ? target : command.collection
  const head = typeof collection === 'string' ? `${collection}.${name}` : name
  const isEmpty = (value: unknown): boolean =>
    value === undefined || (isPlain(value) && Object.keys(value).length === 0)
  const details = rest.filter(([key, value]) => !MONGO_PLUMBING.test(key) && !isEmpty(value))
  if (details.length === 0) return { text: head, withValues: head, shape: head }
  const text = `${head} ${mongoShape(Object.fromEntries(details))}`
  return { text, withValues: `${head} ${shown(Object.fromEntries(details))}`, shape: text }
}

const LOGS_IN = /^(?:AUTH|HELLO|MIGRATE|ACL|CONFIG)$/
/** Their first argument is no key. */
const KEYLESS = /^(?:EVAL(?:_RO)?|ECHO|PING)$/
/** A part of a key or a path that looks like an id. */
const withoutIds = (text: string): string => text.replace(/[^:/.]+/g, part => (/\d/.test(part) ? '?' : part))

export function redisText(command: unknown, args: readonly unknown[]): CallText {
  const name = String(command).toUpperCase()
  if (LOGS_IN.test(name) || args.length === 0) return { text: name, withValues: name, shape: name }
  const key = KEYLESS.test(name) ? '?' : String(args[0])
  const values = args.length > 1 ? ' ?' : ''
  return {
    text: `${name} ${key}${values}`,
    withValues: `${name} ${args.map(arg => shown(Buffer.isBuffer(arg) ? arg.toString() : arg)).join(' ')}`,
    shape: `${name} ${withoutIds(key).replace(/(?<=^|:)[^:]*$/, last => (last.includes('?') && key.includes(':') ? last : '?'))}${values}`,
  }
}

export function httpText(method: string, origin: string, pathAndQuery: string): CallText {
  const text = `${method} ${origin}${pathAndQuery}`
  const [path = '', query] = pathAndQuery.split(/\?(.*)/s)
  const segments = path.split('/').map(segment => (/^v\d+$/.test(segment) ? segment : withoutIds(segment)))
  const names = query ? `?${query.replace(/=[^&]*/g, '=?')}` : ''
  return { text, withValues: text, shape: `${method} ${origin}${segments.join('/')}${names}` }
}
