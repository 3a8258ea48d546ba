import { Closed, type Connection } from '../connection.ts'
import { addressText, refusalOf } from '../policy.ts'
import {
  Reader,
  framing,
  message,
  readyForQuery,
  startUpParameters,
  typeOf,
  type TransactionStatus,
} from '../postgres/messages.ts'
import { authenticate, endsBatch, relayBatch, runOwn } from '../postgres/relay.ts'
import { readStartUp } from '../postgres/serve.ts'
import { PostgresStandIn } from '../postgres/stand-in.ts'
import type { Statement } from '../sql/statements.ts'
import { controlOf, textOf, type Control } from './control-statements.ts'
import { Logins, SharedServer } from './shared-server.ts'

/** A held cursor is run when its transaction commits, and this one fails: a COMMIT that slips past us rolls back. */
const BEGIN = `BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0;
  DECLARE p_sandbox CURSOR WITH HOLD FOR SELECT 1 / (random() * 0)::int`
const ACTS_OUTSIDE =
  /^(?:dblink\w*|pg_(?:terminate|cancel)_backend|pg_reload_conf|pg_\w*replication_\w+|pg_stat\w*_reset\w*)$/

const logins = new Logins<{ shared: SharedServer; welcome: Buffer[] }>()
let connections = 0

const errorResponse = (code: string, text: string): Buffer => message('E', 'SERROR', `C${code}`, `M${text}`, '')

/** The server refuses by itself what cannot run in a transaction, such as VACUUM. */
function refusalFor(statements: Statement[]): string | undefined {
  for (const { verb, tokens } of statements) {
    if (
      tokens[1]?.key === (verb === 'prepare' ? 'transaction' : 'prepared') ||
      (verb === 'close' && /^(?:all|p_sandbox)$/.test(tokens[1]?.key ?? ''))
    )
      return refusalOf(`${verb.toUpperCase()} ${tokens[1]!.key.toUpperCase()}`)
    const call = tokens.find(({ key }, index) => ACTS_OUTSIDE.test(key) && tokens[index + 1]?.key === '(')
    if (call) return refusalOf(`${call.key}()`)
  }
  return undefined
}

/** Connections share the server's prepared statements, so each has a prefix for the names of its own. */
function renamed(request: Buffer, prefix: string): Buffer {
  const type = typeOf(request)
  const reader = new Reader(request)
  const own = (name: string): string => name && prefix + name.slice(-50)
  if (type === 'P') return message(type, own(reader.text()), reader.rest())
  if (type === 'B') return message(type, reader.text(), own(reader.text()), reader.rest())
  const isOfStatement = (type === 'D' || type === 'C') && request.toString('latin1', 5, 6) === 'S'
  return isOfStatement ? message(type, reader.take(1), own(reader.text())) : request
}

/** One of the app's connections. Its transactions become savepoints. */
class SandboxedSession {
  readonly #connection: Connection
  readonly #shared: SharedServer
  readonly #standIn: PostgresStandIn
  readonly #prefix = `p${++connections}_`
  #status: TransactionStatus = 'I'
  #savepoint = ''

  constructor(connection: Connection, shared: SharedServer) {
    this.#connection = connection
    this.#shared = shared
    this.#standIn = new PostgresStandIn({ dialect: 'postgres', user: '', database: '' }, connection.rules)
  }

  async run(): Promise<void> {
    const { client } = this.#connection
    try {
      for (let request; typeOf((request = await client.read(framing))) !== 'X';) {
        const first = request
        await this.#inTurn(() => this.#batch(first))
        client.write(readyForQuery(this.#status))
      }
    } finally {
      await this.#inTurn(() => this.#control('rollback'))
    }
  }

  #inTurn(work: () => Promise<unknown>): Promise<unknown> {
    return this.#shared.inTurn(this, work, () => this.#status !== 'I')
  }

  async #batch(first: Buffer): Promise<void> {
    const statements = this.#standIn.statementsIn(first) ?? []
    if (typeOf(first) !== 'Q' || statements.length < 2 || !statements.some(controlOf))
      return void (await this.#step(first, statements))
    for (const statement of statements) if (!(await this.#step(message('Q', textOf(statement)), [statement]))) return
  }

  /** Resolves to whether it succeeded. */
  async #step(first: Buffer, statements: Statement[]): Promise<boolean> {
    const control = statements[0] && controlOf(statements[0])
    const refusal = refusalFor(statements)
    const mends =
      control === 'commit' || control === 'rollback' || (control === 'savepoint' && statements[0]!.verb === 'rollback')
    if (refusal) this.#connection.rules.onRefusal(refusal)
    if (refusal || (this.#status === 'E' && !mends)) {
      this.#connection.client.write(
        refusal
          ? errorResponse('25001', refusal)
          : errorResponse('25P02', 'current transaction is aborted, commands ignored until end of transaction block'),
      )
      for (let request = first; !endsBatch(request);) request = await this.#connection.client.read(framing)
      return false
    }
    if (!control || control === 'savepoint') return this.#relay(first, control === 'savepoint')
    for (let request = first; ; request = await this.#connection.client.read(framing)) {
      if (typeOf(request) === 'Q' || typeOf(request) === 'E') await this.#control(control)
      const answers = this.#standIn.answer(
        request,
        request === first ? statements : this.#standIn.statementsIn(request),
      )
      this.#connection.client.write(...answers.filter(each => typeOf(each) !== 'Z'))
      if (endsBatch(request)) return true
    }
  }

  /** A savepoint before each batch keeps an error from spoiling the one real transaction. */
  async #relay(first: Buffer, isAboutSavepoint: boolean): Promise<boolean> {
    const { client } = this.#connection
    const { server } = this.#shared
    const next = async (): Promise<Buffer> => {
      // Left half-way, the batch would hold the server for good.
      const request = await client.read(framing).catch(() => message('S'))
      const statements = this.#standIn.statementsIn(request) ?? []
      const isAllowed =
        !refusalFor(statements) && !statements.some(each => (controlOf(each) ?? 'savepoint') !== 'savepoint')
      return isAllowed
        ? renamed(request, this.#prefix)
        : message('P', '', 'the sandbox refuses this batch', Buffer.alloc(2))
    }
    await runOwn(server, 'SAVEPOINT p_batch')
    const status = await relayBatch(renamed(first, this.#prefix), next, client, server)
    if (status === 'I')
      server.stream.destroy(new Error("The sandbox's transaction has been rolled back. Start the shell again."))
    if (status === 'E') await runOwn(server, 'ROLLBACK TO p_batch; RELEASE p_batch')
    // Releasing ours would release the app's too.
    else if (!isAboutSavepoint) await runOwn(server, 'RELEASE p_batch')
    if (this.#status !== 'I') this.#status = status
    return status === 'T'
  }

  async #control(control: Control): Promise<void> {
    const { server } = this.#shared
    if (control === 'mode' || (control === 'begin') !== (this.#status === 'I')) return
    if (control === 'begin') await runOwn(server, `SAVEPOINT ${(this.#savepoint = this.#shared.newSavepoint())}`)
    else if (control === 'rollback' || this.#status === 'E') {
      // Another connection's rollback may have taken the savepoint with it.
      if (await runOwn(server, `SAVEPOINT p_batch; ROLLBACK TO ${this.#savepoint}`))
        await runOwn(server, 'ROLLBACK TO p_batch')
    }
    this.#status = control === 'begin' ? 'T' : 'I'
  }
}

export async function serve(connection: Connection): Promise<void> {
  const startUp = await readStartUp(connection)
  if (!startUp) return
  const { user, database } = startUpParameters(startUp)
  const { login, isFirst } = await logins.share(`${addressText(connection.address)} ${user} ${database}`, async () => {
    const { server, welcome } = await authenticate(connection, startUp)
    if (await runOwn(server, BEGIN)) throw new Closed()
    connection.letServerGo()
    return { shared: new SharedServer(server), welcome }
  })
  if (!isFirst) connection.client.write(...login.welcome)
  await new SandboxedSession(connection, login.shared).run()
}
