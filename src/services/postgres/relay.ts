// Talks to a real server on a driver's behalf.
import type { Connection, Wire } from '../connection.ts'
import { START_UP_CODES, framing, int16, int32, message, typeOf, type TransactionStatus } from './messages.ts'

/** Steps of authentication that the client does not answer: success, and the last of SASL. */
const UNANSWERED_STEPS = [0, 12]

export interface Opened {
  server: Wire
  /** What the server said once it had let the client in, up to its first ReadyForQuery. */
  welcome: Buffer[]
}

/** Lets a driver that has sent its start-up message log in to the real server, with TLS if it has begun that. */
export async function authenticate(connection: Connection, startUp: Buffer): Promise<Opened> {
  const { client } = connection
  let server = await connection.openServer()
  if (connection.hasUpgraded) {
    server.write(int32(8), int32(START_UP_CODES.tls))
    if ((await server.read(() => 1)).toString() === 'S') server = await connection.secureServer(server)
    else throw new Error('The server does not support SSL connections')
  }
  server.write(startUp)
  for (let welcome: Buffer[] = []; ;) {
    const reply = await server.read(framing)
    client.write(reply)
    const step = typeOf(reply) === 'R' ? reply.readInt32BE(5) : undefined
    welcome = step === 0 ? [reply] : [...welcome, reply]
    if (typeOf(reply) === 'Z') return { server, welcome }
    if (step !== undefined && !UNANSWERED_STEPS.includes(step)) server.write(await client.read(framing))
  }
}

/** Runs SQL of our own. Resolves to the server's error message, if it gave one. */
export const runOwn = (server: Wire, sql: string): Promise<Buffer | undefined> => errorOf(server, message('Q', sql))

/** Whether SQL names a table, a column or a schema that is not there. It is only parsed. */
export async function lacksNames(server: Wire, sql: string): Promise<boolean> {
  const error = await errorOf(server, message('P', 'p_names', sql, int16(0)), message('C', 'Sp_names'), message('S'))
  return ['42P01', '42703', '3F000'].some(code => error?.includes(`\0C${code}\0`))
}

async function errorOf(server: Wire, ...requests: Buffer[]): Promise<Buffer | undefined> {
  server.write(...requests)
  for (let error: Buffer | undefined; ;) {
    const reply = await server.read(framing)
    if (typeOf(reply) === 'E') error = reply
    if (typeOf(reply) === 'Z') return error
  }
}

export const endsBatch = (request: Buffer): boolean => typeOf(request) === 'Q' || typeOf(request) === 'S'

/**
 * Relays one batch, from `first` to the message that ends it, and the server's answers but for the closing
 * ReadyForQuery, whose status it resolves to. `next` gives the client's following messages.
 */
export async function relayBatch(
  first: Buffer,
  next: () => Promise<Buffer>,
  client: Wire,
  server: Wire,
): Promise<TransactionStatus> {
  async function sendUntil(request: Buffer, isLast: (request: Buffer) => boolean): Promise<void> {
    for (server.write(request); !isLast(request); server.write(request)) request = await next()
  }
  async function receive(): Promise<TransactionStatus> {
    for (;;) {
      const reply = await server.read(framing)
      if (typeOf(reply) === 'Z') return reply.toString('latin1', 5) as TransactionStatus
      client.write(reply)
      // COPY FROM STDIN: the rows follow, and then their end or a failure.
      if (typeOf(reply) === 'G' && typeOf(first) === 'Q')
        await sendUntil(await next(), each => 'cf'.includes(typeOf(each)))
    }
  }
  return (await Promise.all([receive(), sendUntil(first, endsBatch)]))[0]
}

/** Asks the real server, since a driver may go on without TLS where there is none. */
export async function takesTls(connection: Connection): Promise<boolean> {
  const server = await connection.openServer()
  server.write(int32(8), int32(START_UP_CODES.tls))
  return server
    .read(() => 1)
    .then(reply => reply.toString() === 'S')
    .finally(() => server.stream.destroy())
}
