import type { Connection, Wire } from '../connection.ts'
import { COMMANDS, HEADERS, body, framing, headerOf, int, loginOf, ok, packets } from '../mysql/packets.ts'
import { exchange, lacksNames, logIn, runOwn } from '../mysql/relay.ts'
import { greet } from '../mysql/serve.ts'
import { MysqlStandIn } from '../mysql/stand-in.ts'
import { addressText, refusalOf } from '../policy.ts'
import { nameAt, purposeOf, type Statement } from '../sql/statements.ts'
import { controlOf } from './control-statements.ts'
import { Logins, SharedServer } from './shared-server.ts'

const RUNS_INSIDE =
  /^(?:select|show|describe|desc|explain|values|table|insert|update|delete|replace|call|do|set|use|savepoint|release|rollback)$/
const WITHOUT_TRANSACTIONS = `SELECT t.table_name FROM information_schema.tables t JOIN information_schema.engines e USING (engine)
  WHERE e.transactions <> 'YES' AND t.table_schema NOT IN ('information_schema', 'performance_schema', 'sys', 'mysql')`
const RELAYED = [COMMANDS.query, COMMANDS.prepare, COMMANDS.execute, COMMANDS.longData, COMMANDS.close]
const XA_STATE_ERROR = 1399

interface Login {
  shared: SharedServer
  greeting: Buffer
  handshake: Buffer
  /** The tables whose engine cannot roll back, in lower case. */
  unsafe: Set<string>
  /** The database that the server has in use. */
  database: string
}

const logins = new Logins<Login>()

/** Inside an XA transaction the server itself refuses whatever would commit, also from within a procedure. */
async function begin(connection: Connection): Promise<Login> {
  const { server, greeting, handshake, acceptance } = await logIn(connection)
  const rows = (await runOwn(server, WITHOUT_TRANSACTIONS)).slice(3, -1)
  await runOwn(server, `XA START 'p-sandbox-${process.pid}-${performance.now()}'`)
  connection.letServerGo()
  connection.client.write(acceptance)
  const unsafe = new Set(rows.map(row => row.toString('utf8', 5).toLowerCase()))
  return { shared: new SharedServer(server), greeting, handshake, unsafe, database: loginOf(handshake).database }
}

function refusalFor(statements: Statement[], unsafe: Set<string>): string | undefined {
  for (const statement of statements) {
    const { verb, tokens } = statement
    const control = controlOf(statement)
    if (control && control !== 'savepoint') {
      if (statements.length > 1) return refusalOf(`${verb.toUpperCase()} among other statements`)
    } else if (!RUNS_INSIDE.test(verb) && tokens[1]?.key !== 'temporary')
      return refusalOf(`${verb.toUpperCase()}, a statement that commits by itself`)
    else if (verb === 'set' && purposeOf(statement) !== 'session') return refusalOf('a setting of the server')
    else if (purposeOf(statement) === 'write') {
      const table = tokens.find(
        ({ type, value }) =>
          type !== 'text' && (unsafe.has(value.toLowerCase()) || /^(?:outfile|dumpfile)$/i.test(value)),
      )
      if (table ?? (verb === 'call' && unsafe.size > 0))
        return refusalOf(`a write that may reach ${table?.value ?? [...unsafe][0]}, which has no transactions`)
    }
  }
  return undefined
}

/** Many apps say `CREATE TABLE IF NOT EXISTS` at each start. */
async function changesNothing({ verb, tokens, text }: Statement, server: Wire): Promise<boolean> {
  const found =
    verb === 'create' && tokens[1]?.key === 'table' && tokens[2]?.key === 'if' ? nameAt(tokens, 5) : undefined
  return (
    !!found && !(await lacksNames(server, `SELECT 1 FROM ${text.slice(tokens[5]!.start, tokens[found.end - 1]!.end)}`))
  )
}

export async function serve(connection: Connection): Promise<void> {
  const { client, rules } = connection
  const { login, isFirst } = await logins.share(addressText(connection.address), () => begin(connection))
  const { shared, unsafe } = login
  const { server } = shared
  const own = loginOf(isFirst ? login.handshake : await greet(connection, login.greeting))
  const standIn = new MysqlStandIn({ dialect: 'mysql', ...own }, rules)
  let savepoint: string | undefined

  async function control(action: string): Promise<void> {
    if (action === 'rollback' && savepoint) await runOwn(server, `ROLLBACK TO ${savepoint}`).catch(() => {})
    if (action !== 'mode') savepoint = action === 'begin' ? shared.newSavepoint() : undefined
    if (action === 'begin') await runOwn(server, `SAVEPOINT ${savepoint}`)
  }

  async function answer(command: Buffer): Promise<Buffer[]> {
    const code = headerOf(command)
    const statements = standIn.statementsIn(command) ?? []
    const action = statements.length === 1 ? controlOf(statements[0]!) : undefined
    if (!RELAYED.includes(code) || (action && action !== 'savepoint')) {
      if (action && (code === COMMANDS.query || code === COMMANDS.execute)) await control(action)
      if (code === COMMANDS.useDatabase) own.database = command.toString('utf8', 5)
      return standIn.answer(command, statements)
    }
    if (own.database && own.database !== login.database)
      await runOwn(server, `USE \`${(login.database = own.database).replaceAll('`', '``')}\``)
    if (code === COMMANDS.query && statements.length === 1 && (await changesNothing(statements[0]!, server)))
      return packets(1, [ok()])
    const refusal = code === COMMANDS.query || code === COMMANDS.prepare ? refusalFor(statements, unsafe) : undefined
    if (refusal) {
      rules.onRefusal(refusal)
      return packets(1, [body(int(1, HEADERS.error), int(2, XA_STATE_ERROR), Buffer.from(`#XAE07${refusal}`))])
    }
    const reply = await exchange(server, command)
    if (code === COMMANDS.prepare && headerOf(reply[0]!) === HEADERS.ok)
      standIn.prepared.set(reply[0]!.readUInt32LE(5), statements)
    const used = statements.findLast(({ verb }) => verb === 'use')?.tokens[1]?.value
    if (used && headerOf(reply[0]!) === HEADERS.ok) login.database = own.database = used
    return reply
  }

  const inTurn = <T>(work: () => Promise<T>): Promise<T> =>
    shared.inTurn(connection, work, () => savepoint !== undefined)
  try {
    for (let command; headerOf((command = await client.read(framing))) !== COMMANDS.quit;) {
      const current = command
      client.write(...(await inTurn(() => answer(current))))
    }
  } finally {
    await inTurn(() => control('rollback'))
  }
}
