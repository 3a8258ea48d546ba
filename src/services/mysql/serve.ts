import type { Connection } from '../connection.ts'
import { goesToServer } from '../sql/read-only.ts'
import { COMMANDS, HEADERS, asksForTls, framing, headerOf, loginOf, ok, packets, sequenceOf } from './packets.ts'
import { exchange, lacksNames, logIn, runOwn } from './relay.ts'
import { GREETING, MysqlStandIn } from './stand-in.ts'

/** Lets the driver in without a server, whatever its password. Resolves to its handshake. */
export async function greet({ client }: Connection, greeting: Buffer): Promise<Buffer> {
  client.write(greeting)
  const first = await client.read(framing)
  const handshake = asksForTls(first) ? await client.read(framing) : first
  client.write(...packets(sequenceOf(handshake) + 1, [ok()]))
  return handshake
}

export async function serve(connection: Connection): Promise<void> {
  const { client, rules } = connection
  const real = rules.readsAreReal() ? await logIn(connection) : undefined
  if (real) {
    await runOwn(real.server, 'SET SESSION TRANSACTION READ ONLY')
    client.write(real.acceptance)
  }
  const handshake = real?.handshake ?? (await greet(connection, GREETING))
  const standIn = new MysqlStandIn({ dialect: 'mysql', ...loginOf(handshake) }, rules)

  for (;;) {
    const command = await client.read(framing)
    const code = headerOf(command)
    if (code === COMMANDS.quit) return real?.server.write(command)
    const statements = standIn.statementsIn(command)
    const isSent =
      real &&
      rules.readsAreReal() &&
      (statements ? await goesToServer(statements, sql => lacksNames(real.server, sql)) : code === COMMANDS.useDatabase)
    if (!isSent) {
      client.write(...standIn.answer(command, statements))
      continue
    }
    const answer = await exchange(real.server, command)
    if (code === COMMANDS.prepare && headerOf(answer[0]!) === HEADERS.ok)
      standIn.prepared.set(answer[0]!.readUInt32LE(5), statements!)
    client.write(...answer)
  }
}
