import type { ConnectionRules } from '../connection.ts'
import {
  SERVER_VERSIONS,
  emptyAnswer,
  reportStatement,
  type Answer,
  type Session,
  type Value,
  type ValueType,
} from '../sql/empty-answer.ts'
import { statementsOf, type Statement } from '../sql/statements.ts'
import { Reader, int16, int32, message, readyForQuery, typeOf, type TransactionStatus } from './messages.ts'

const TYPE_IDS: Record<ValueType, number> = { text: 25, integer: 23, count: 20, boolean: 16, time: 1114 }
const SERVER_SETTINGS = {
  server_version: SERVER_VERSIONS.postgres,
  server_encoding: 'UTF8',
  client_encoding: 'UTF8',
  DateStyle: 'ISO, MDY',
  TimeZone: 'UTC',
  integer_datetimes: 'on',
  standard_conforming_strings: 'on',
}

/** Lets anyone in, without asking for a password. */
export const WELCOME: Buffer[] = [
  message('R', int32(0)),
  ...Object.entries(SERVER_SETTINGS).map(pair => message('S', ...pair)),
  message('K', int32(1), int32(1)),
  readyForQuery('I'),
]

function rowDescription({ columns }: Answer): Buffer | undefined {
  const fields = columns?.flatMap(({ name, type }) => [
    name,
    int32(0),
    int16(0),
    int32(TYPE_IDS[type]),
    int16(-1),
    int32(-1),
    int16(0),
  ])
  return fields && message('T', int16(columns!.length), ...fields)
}

const cell = (value: Value): Buffer[] =>
  value === null ? [int32(-1)] : [int32(Buffer.byteLength(value)), Buffer.from(value)]

function commandTag({ verb }: Statement, { rows, affected }: Answer): string {
  if (verb === 'select') return `SELECT ${rows.length}`
  if (verb === 'insert') return `INSERT 0 ${affected}`
  return verb === 'update' || verb === 'delete' ? `${verb.toUpperCase()} ${affected}` : verb.toUpperCase()
}

/** Answers one connection's messages as an empty server. */
export class PostgresStandIn {
  status: TransactionStatus = 'I'
  readonly #session: Session
  readonly #rules: ConnectionRules
  /** By name, whoever has answered their `Parse`. */
  readonly #prepared = new Map<string, Statement[]>()
  readonly #portals = new Map<string, { statement: Statement | undefined; parameters: Value[] }>()

  constructor(session: Session, rules: ConnectionRules) {
    this.#session = session
    this.#rules = rules
  }

  /** The SQL that a message is about, if it names any. Every message has to be shown to this. */
  statementsIn(request: Buffer): Statement[] | undefined {
    const reader = new Reader(request)
    const type = typeOf(request)
    if (type === 'Q') return statementsOf(reader.text(), 'postgres')
    if (type === 'D') return reader.take(1).toString() === 'S' ? this.#prepared.get(reader.text()) : undefined
    if (type !== 'P' && type !== 'B') return undefined
    const [first, second] = [reader.text(), reader.text()]
    if (type === 'P') this.#prepared.set(first, statementsOf(second, 'postgres'))
    return this.#prepared.get(type === 'P' ? first : second)
  }

  answer(request: Buffer, statements: Statement[] = []): Buffer[] {
    const reader = new Reader(request)
    switch (typeOf(request)) {
      case 'Q': {
        const results = statements.flatMap(statement => this.#execute(statement, [], true))
        return [...(results.length > 0 ? results : [message('I')]), readyForQuery(this.status)]
      }
      case 'P':
        return [message('1')]
      case 'B': {
        const [portal] = [reader.text(), reader.text(), reader.list(() => reader.take(2))]
        this.#portals.set(portal, { statement: statements[0], parameters: reader.list(() => reader.value()) })
        return [message('2')]
      }
      case 'D':
        return reader.take(1).toString() === 'S'
          ? [parameterDescription(statements[0]), this.#describe(statements[0])]
          : [this.#describe(this.#portals.get(reader.text())?.statement)]
      case 'E': {
        const { statement, parameters = [] } = this.#portals.get(reader.text()) ?? {}
        return statement ? this.#execute(statement, parameters, false) : [message('I')]
      }
      case 'C':
        return [message('3')]
      case 'S':
        return [readyForQuery(this.status)]
      default:
        return []
    }
  }

  #describe(statement: Statement | undefined): Buffer {
    return (statement && rowDescription(emptyAnswer(statement, [], this.#session))) ?? message('n')
  }

  #execute(statement: Statement, parameters: Value[], describes: boolean): Buffer[] {
    const { verb, tokens } = statement
    if (verb === 'begin' || verb === 'start') this.status = 'T'
    else if (/^(?:commit|end|abort|rollback)$/.test(verb) && !tokens.some(({ key }) => key === 'to')) this.status = 'I'
    reportStatement(statement, this.#rules)
    const answer = emptyAnswer(statement, parameters, this.#session)
    const description = describes ? rowDescription(answer) : undefined
    return [
      ...(description ? [description] : []),
      ...answer.rows.map(row => message('D', int16(row.length), ...row.flatMap(cell))),
      message('C', commandTag(statement, answer)),
    ]
  }
}

function parameterDescription(statement: Statement | undefined): Buffer {
  const numbers = statement?.tokens.flatMap(({ type, value }) => (type === 'parameter' ? Number(value.slice(1)) : []))
  const count = (numbers ?? []).reduce((most, number) => Math.max(most, number), 0)
  return message('t', int16(count), ...Array.from({ length: count }, () => int32(TYPE_IDS.text)))
}
