import type { ConnectionRules } from '../connection.ts'
import {
  SERVER_VERSIONS,
  emptyAnswer,
  reportStatement,
  type Column,
  type Session,
  type Value,
} from '../sql/empty-answer.ts'
import { statementsOf, type Statement } from '../sql/statements.ts'
import { COMMANDS, STATUS, UNSPOKEN, body, counted, countedText, eof, headerOf, int, ok, packets } from './packets.ts'

const UTF8 = 45
const TYPES = { integer: 8, text: 253 }
/** Ours are far from those that a real server gives on the same connection. */
const FIRST_STATEMENT_ID = 0x4000_0000
const ALL_CAPABILITIES = 0x003f_ffff & ~UNSPOKEN

export const GREETING: Buffer = packets(0, [
  body(
    Buffer.from(`\n${SERVER_VERSIONS.mysql}\0`),
    int(4, 1),
    Buffer.from('12345678\0'),
    int(2, ALL_CAPABILITIES & 0xffff),
    int(1, UTF8),
    int(2, STATUS.autocommit),
    int(2, ALL_CAPABILITIES >>> 16),
    int(1, 21),
    Buffer.alloc(10),
    Buffer.from('123456789012\0mysql_native_password\0'),
  ),
])[0]!

const isInteger = ({ type }: Column): boolean => type === 'integer' || type === 'count'

function definition(column: Column): Buffer {
  const names = ['def', '', '', '', column.name, column.name].map(countedText)
  const type = isInteger(column) ? TYPES.integer : TYPES.text
  return body(...names, int(1, 12), int(2, UTF8), int(4, 255), int(1, type), Buffer.alloc(5))
}

const definitions = (columns: Column[]): Buffer[] => (columns.length > 0 ? [...columns.map(definition), eof()] : [])

const textRow = (row: Value[]): Buffer =>
  body(...row.map(value => (value === null ? int(1, 0xfb) : countedText(value))))

function binaryRow(row: Value[], columns: Column[]): Buffer {
  const nulls = Buffer.alloc((columns.length + 9) >> 3)
  const cells = row.flatMap((value, index) => {
    if (value !== null) return isInteger(columns[index]!) ? int(8, Number(value)) : countedText(value)
    nulls[(index + 2) >> 3]! |= 1 << ((index + 2) % 8)
    return []
  })
  return body(int(1, 0), nulls, ...cells)
}

/** Answers one connection's commands as an empty server. */
export class MysqlStandIn {
  /** By id, whoever has prepared them. */
  readonly prepared = new Map<number, Statement[]>()
  readonly #session: Session
  readonly #rules: ConnectionRules
  #nextId = FIRST_STATEMENT_ID

  constructor(session: Session, rules: ConnectionRules) {
    this.#session = session
    this.#rules = rules
  }

  /** The SQL that a command is about, if it names any. */
  statementsIn(command: Buffer): Statement[] | undefined {
    const code = headerOf(command)
    if (code === COMMANDS.query || code === COMMANDS.prepare) return statementsOf(command.toString('utf8', 5), 'mysql')
    return code >= COMMANDS.execute && code <= COMMANDS.close ? this.prepared.get(command.readUInt32LE(5)) : undefined
  }

  answer(command: Buffer, statements: Statement[] = []): Buffer[] {
    const code = headerOf(command)
    if (code === COMMANDS.close || code === COMMANDS.longData) return []
    if (code === COMMANDS.prepare) return packets(1, this.#prepare(statements))
    const results = statements.flatMap((statement, index) => {
      const status = STATUS.autocommit | (index < statements.length - 1 ? STATUS.moreResults : 0)
      return this.#execute(statement, status, code === COMMANDS.execute)
    })
    return packets(1, results.length > 0 ? results : [ok()])
  }

  #prepare(statements: Statement[]): Buffer[] {
    const [statement] = statements
    const parameters = statement?.tokens.filter(({ type }) => type === 'parameter') ?? []
    const columns = (statement && emptyAnswer(statement, [], this.#session).columns) ?? []
    this.prepared.set(++this.#nextId, statements)
    return [
      body(int(1, 0), int(4, this.#nextId), int(2, columns.length), int(2, parameters.length), Buffer.alloc(3)),
      ...definitions(parameters.map(() => ({ name: '?', type: 'text' }))),
      ...definitions(columns),
    ]
  }

  #execute(statement: Statement, status: number, isBinary: boolean): Buffer[] {
    reportStatement(statement, this.#rules)
    const { columns, rows, affected } = emptyAnswer(statement, [], this.#session)
    if (!columns?.length) return [ok(affected, statement.verb === 'insert' ? 1 : 0, status)]
    const encoded = rows.map(row => (isBinary ? binaryRow(row, columns) : textRow(row)))
    return [counted(columns.length), ...definitions(columns), ...encoded, eof(status)]
  }
}
