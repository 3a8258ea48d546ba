// What a server with no tables, which accepts everything and keeps nothing, says to a statement.
import { isAppData } from '../app-data.ts'
import type { ConnectionRules } from '../connection.ts'
import {
  nameAt,
  purposeOf,
  splitAtCommas,
  tablesReadBy,
  type Dialect,
  type Statement,
  type Token,
} from './statements.ts'

export type ValueType = 'text' | 'integer' | 'count' | 'boolean' | 'time'
export type Value = string | null

export interface Column {
  name: string
  type: ValueType
}

export interface Answer {
  /** None for a statement that gives no rows. */
  columns?: Column[]
  rows: Value[][]
  affected: number
}

export interface Session {
  dialect: Dialect
  database: string
  user: string
}

export const SERVER_VERSIONS: Record<Dialect, string> = { postgres: '16.4', mysql: '8.0.40' }
const SETTINGS: Record<string, string | undefined> = {
  server_version: SERVER_VERSIONS.postgres,
  server_version_num: '160004',
  search_path: 'public',
  timezone: 'UTC',
  time_zone: '+00:00',
  transaction_read_only: 'off',
  standard_conforming_strings: 'on',
  max_allowed_packet: '67108864',
  lower_case_table_names: '0',
  auto_increment_increment: '1',
}
const AGGREGATES = new Set(['count', 'max', 'min', 'sum', 'avg'])
const ENDS_SELECT_LIST = new Set(['from', 'where', 'limit', 'order', 'union', 'into', 'for'])

function valueOf(expression: Token[], { dialect, database, user }: Session): [ValueType, Value] {
  const [first] = expression
  const words = expression.map(({ key }) => key.replace(/^@@/, ''))
  const has = (pattern: RegExp): boolean => words.some(word => pattern.test(word))
  const truth = (holds: boolean): [ValueType, Value] =>
    dialect === 'mysql' ? ['integer', holds ? '1' : '0'] : ['boolean', holds ? 't' : 'f']
  if (has(/^(?:exists|false|pg_is_in_recovery)$/)) return truth(false)
  if (has(/^count$/)) return ['count', '0']
  if (has(/^true$|_(?:un)?lock$/)) return truth(true)
  if (has(/^version$/)) return ['text', `${dialect === 'postgres' ? 'PostgreSQL ' : ''}${SERVER_VERSIONS[dialect]}`]
  if (has(/^current_schema$/)) return ['text', 'public']
  if (has(/^(?:current_database|database|schema)$/)) return ['text', database]
  if (has(/^(?:current_user|session_user)$/)) return ['text', user]
  if (has(/^(?:now|current_timestamp)$/)) return ['time', new Date().toISOString().slice(0, 19).replace('T', ' ')]
  if (has(/^(?:last_insert_id|nextval|lastval)$/)) return ['integer', '1']
  if (first?.type === 'text') return ['text', first.value]
  if (first?.type === 'number') {
    const terms = words[1] === '+' ? [first, expression[2]] : [first]
    return ['integer', String(terms.reduce((sum, term) => sum + Math.trunc(Number(term?.value) || 0), 0))]
  }
  const setting = expression.map(({ value }) => SETTINGS[value.replace(/^@@/, '').toLowerCase()]).find(Boolean)
  return ['text', setting ?? null]
}

function columnName(expression: Token[], { text }: Statement, { dialect }: Session): string {
  const [first, before, last] = [expression[0]!, expression.at(-2), expression.at(-1)!]
  const folded = ({ type, value, key }: Token): string => (dialect === 'postgres' && type === 'word' ? key : value)
  const isName = last.type === 'word' || last.type === 'name'
  if (before?.key === 'as' || (isName && before?.key !== ':')) return folded(last)
  if (dialect === 'mysql') return text.slice(first.start, last.end)
  return first.type === 'word' ? first.key : '?column?'
}

function select(statement: Statement, session: Session): Answer {
  const { tokens } = statement
  const start = tokens.findIndex(({ key, depth }) => key === 'select' && depth === 0)
  const found = tokens.findIndex(({ key, depth }, index) => index > start && depth === 0 && ENDS_SELECT_LIST.has(key))
  const end = found < 0 ? tokens.length : found
  const source = tokens[end]?.key === 'from' ? nameAt(tokens, end + 1) : undefined
  const isOneCall =
    !!source && tokens[source.end]?.key === '(' && /^(?:current_\w+|version|now|pg_temp\..*)$/i.test(source.name)
  const listed = splitAtCommas(tokens.slice(start + 1, end), 0)
  // Sequelize inserts through a temporary function, and wants an id back.
  if (isOneCall && source.name.startsWith('pg_temp.'))
    return { columns: [{ name: 'id', type: 'integer' }], rows: [['1']], affected: 0 }
  const list = isOneCall && listed[0]?.[0]?.key === '*' ? [tokens.slice(end + 1, source.end)] : listed
  const isAggregate =
    !tokens.some(({ key, depth }) => depth === 0 && (key === 'group' || key === 'over')) &&
    list.some(item =>
      item.some(
        ({ key }, index) =>
          AGGREGATES.has(key) &&
          item[index + 1]?.key === '(' &&
          !item.slice(0, index).some(each => each.key === 'select'),
      ),
    )
  const hasRow =
    start >= 0 && (tokens[end]?.key !== 'from' || isOneCall || isAggregate || /^dual$/i.test(source?.name ?? ''))
  const values = list.map(item => valueOf(item.at(-2)?.key === 'as' ? item.slice(0, -2) : item, session))
  return {
    columns: list.map((item, index) => ({ name: columnName(item, statement, session), type: values[index]![0] })),
    rows: hasRow ? [values.map(([, value]) => value)] : [],
    affected: 0,
  }
}

/** The lists in parentheses that follow one another from an index on. */
function tuplesFrom(tokens: Token[], start: number): Token[][][] {
  const tuples: Token[][][] = []
  for (let open = start; tokens[open]?.key === '(';) {
    const close = tokens.findIndex(({ key, depth }, index) => index > open && key === ')' && depth === 0)
    if (close < 0) break
    tuples.push(splitAtCommas(tokens.slice(open + 1, close), 1))
    open = tokens[close + 1]?.key === ',' ? close + 2 : -1
  }
  return tuples
}

/** Code that seeds goes on with the rows that it has made, so it gets back what it gave, with an id. */
function insert(statement: Statement, parameters: Value[], session: Session): Answer {
  const { tokens } = statement
  const indexOf = (word: string): number => tokens.findIndex(({ key, depth }) => key === word && depth === 0)
  const names = (tuplesFrom(tokens, indexOf('('))[0] ?? []).map(item => item.at(-1)!.value)
  const written = indexOf('values') < 0 ? [] : tuplesFrom(tokens, indexOf('values') + 1)
  const tuples = written.length > 0 ? written : [[]]
  if (indexOf('returning') < 0) return { rows: [], affected: tuples.length }

  const asked = splitAtCommas(tokens.slice(indexOf('returning') + 1), 0).flatMap(item =>
    item.at(-1)!.key === '*'
      ? [...new Set(['id', ...names])].map(name => ({ name, source: name }))
      : { name: columnName(item, statement, session), source: item.at(item.at(-2)?.key === 'as' ? -3 : -1)!.value },
  )
  const givenIn = (tuple: Token[][], name: string): Value | undefined => {
    const item = tuple[names.indexOf(name)] ?? []
    const parameter = item.find(({ type }) => type === 'parameter')
    if (parameter) return parameters[Number(parameter.value.slice(1)) - 1] ?? null
    return item[0]?.type === 'text' || item[0]?.type === 'number' ? item[0].value : undefined
  }
  const isSerial = (name: string): boolean => name === 'id' && givenIn(tuples[0]!, name) === undefined
  return {
    columns: asked.map(({ name, source }) => ({ name, type: isSerial(source) ? 'integer' : 'text' })),
    rows: tuples.map((tuple, index) =>
      asked.map(({ source }) => (isSerial(source) ? String(index + 1) : (givenIn(tuple, source) ?? null))),
    ),
    affected: tuples.length,
  }
}

export function emptyAnswer(statement: Statement, parameters: Value[], session: Session): Answer {
  const { verb, tokens } = statement
  if (verb === 'select') return select(statement, session)
  if (verb === 'insert' || verb === 'replace') return insert(statement, parameters, session)
  if (verb === 'show' && session.dialect === 'postgres') {
    const name = tokens.at(-1)!.value.toLowerCase()
    return { columns: [{ name, type: 'text' }], rows: [[SETTINGS[name] ?? '']], affected: 0 }
  }
  if (purposeOf(statement) === 'read') return { columns: [{ name: 'Name', type: 'text' }], rows: [], affected: 0 }
  // Migration tools take an update of no rows for a lock that another holds.
  return { rows: [], affected: verb === 'update' && !isAppData(nameAt(tokens, 1)?.name ?? '') ? 1 : 0 }
}

/** Tells of a statement that is answered here and not by a server. */
export function reportStatement(statement: Statement, rules: ConnectionRules): void {
  const names = tablesReadBy(statement).filter(isAppData)
  if (names.length > 0) rules.onRead(names)
  if (purposeOf(statement) === 'write') rules.onWrite()
}
