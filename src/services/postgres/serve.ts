import type { Connection } from '../connection.ts'
import { goesToServer } from '../sql/read-only.ts'
import { onlyReads } from '../sql/statements.ts'
import { START_UP_CODES, framing, readyForQuery, startUpFraming, startUpParameters, typeOf } from './messages.ts'
import { authenticate, endsBatch, lacksNames, relayBatch, runOwn, takesTls } from './relay.ts'
import { PostgresStandIn, WELCOME } from './stand-in.ts'

/** The driver's start-up message, after TLS if it wants that. `undefined` if it only came to cancel a query. */
export async function readStartUp(connection: Connection): Promise<Buffer | undefined> {
  const { client, rules } = connection
  for (;;) {
    const startUp = await client.read(startUpFraming)
    const code = startUp.readInt32BE(4)
    if (startUp.length > 8) return code === START_UP_CODES.cancel ? undefined : startUp
    client.write(
      Buffer.from(code === START_UP_CODES.tls && (!rules.readsAreReal() || (await takesTls(connection))) ? 'S' : 'N'),
    )
  }
}

export async function serve(connection: Connection): Promise<void> {
  const { client, rules } = connection
  const startUp = await readStartUp(connection)
  if (!startUp) return
  const real = rules.readsAreReal() ? await authenticate(connection, startUp) : undefined
  if (!real) client.write(...WELCOME)
  const { user = 'postgres', database = user } = startUpParameters(startUp)
  const standIn = new PostgresStandIn({ dialect: 'postgres', user, database }, rules)
  async function nextOfRelayed(): Promise<Buffer> {
    const request = await client.read(framing)
    if (onlyReads(standIn.statementsIn(request) ?? [])) return request
    throw new Error('A batch that began with a read goes on with a write, which p does not send.')
  }

  for (let isInBatch = false; ;) {
    const request = await client.read(framing)
    if (typeOf(request) === 'X') return
    const statements = standIn.statementsIn(request)
    if (
      real &&
      !isInBatch &&
      statements &&
      rules.readsAreReal() &&
      (await goesToServer(statements, sql => lacksNames(real.server, sql)))
    ) {
      // A transaction each, since a pooler would hand a setting of the session on to its other clients.
      if (await runOwn(real.server, 'BEGIN READ ONLY')) throw new Error('The server has no read-only transactions.')
      await relayBatch(request, nextOfRelayed, client, real.server)
      await runOwn(real.server, 'COMMIT')
      client.write(readyForQuery(standIn.status))
    } else {
      client.write(...standIn.answer(request, statements))
      isInBatch = !endsBatch(request)
    }
  }
}
