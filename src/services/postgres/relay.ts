// Talks to a real server on a driver's behalf.
import type { Connection, Wire } from '../connection.ts'
import { START_UP_CODES, framing, int16, message, startUpFraming, typeOf, type TransactionStatus } from './messages.ts'

/** Steps of authentication that the client does not answer: success, and the last of SASL. */
const UNANSWERED_STEPS = [0, 12]

export interface Opened {
  startUp: Buffer
  server: Wire
  /** What the server said once it had let the client in, up to its first ReadyForQuery. */
  welcome: Buffer[]
}

/** Lets the driver log in to the real server. `undefined` if it only came to cancel a query. */
export async function logIn(connection: Connection): Promise<Opened | undefined> {
  const { client } = connection
  let server = await connection.openServer()
  let startUp = await client.read(startUpFraming)
  for (; startUp.length === 8; startUp = await client.read(startUpFraming)) {
    server.write(startUp)
    const reply = await server.read(() => 1)
    client.write(reply)
    if (reply.toString() === 'S') server = await connection.secureServer(server)
  }
  server.write(startUp)
  if (startUp.readInt32BE(4) === START_UP_CODES.cancel) return void (await server.read(framing))
  for (let welcome: Buffer[] = []; ;) {
    const reply = await server.read(framing)
    client.write(reply)
    const step = typeOf(reply) === 'R' ? reply.readInt32BE(5) : undefined
    welcome = step === 0 ? [reply] : [...welcome, reply]
    if (typeOf(reply) === 'Z') return { startUp, server, welcome }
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
