// Talks to a real server on a driver's behalf.
import { Closed, type Connection, type Wire } from '../connection.ts'
import {
  COMMANDS,
  HEADERS,
  STATUS,
  UNSPOKEN,
  asksForTls,
  body,
  framing,
  headerOf,
  int,
  packets,
  statusOf,
} from './packets.ts'

/** The server has the password in its cache, and its OK follows without a word from the client. */
const FAST_LOGIN = 3
/** The errors for an unknown column and an unknown table. */
const NO_SUCH_NAME = [1054, 1146]

export interface Opened {
  greeting: Buffer
  handshake: Buffer
  server: Wire
  /** The server's OK, which the client has not been given yet. */
  acceptance: Buffer
}

function withoutUnspoken(greeting: Buffer): Buffer {
  const lower = greeting.indexOf(0, 5) + 14
  const upper = lower + 5
  greeting.writeUInt16LE(greeting.readUInt16LE(lower) & ~UNSPOKEN & 0xffff, lower)
  greeting.writeUInt16LE(greeting.readUInt16LE(upper) & ~(UNSPOKEN >>> 16), upper)
  // MariaDB's own capabilities, one of which leaves column definitions out.
  return greeting.fill(0, upper + 9, upper + 13)
}

/** Lets the driver log in to the real server. */
export async function logIn(connection: Connection): Promise<Opened> {
  const { client } = connection
  let server = await connection.openServer()
  async function readOrEnd(): Promise<Buffer> {
    const packet = await server.read(framing)
    if (headerOf(packet) !== HEADERS.error) return packet
    client.write(packet)
    throw new Closed()
  }
  async function relayHandshake(): Promise<Buffer> {
    const packet = await client.read(framing)
    packet.writeInt32LE(packet.readInt32LE(4) & ~UNSPOKEN, 4)
    server.write(packet)
    if (!asksForTls(packet)) return packet
    server = await connection.secureServer(server)
    return relayHandshake()
  }
  const greeting = withoutUnspoken(await readOrEnd())
  client.write(greeting)
  const handshake = await relayHandshake()
  for (;;) {
    const reply = await readOrEnd()
    if (headerOf(reply) === HEADERS.ok) return { greeting, handshake, server, acceptance: reply }
    client.write(reply)
    const isFast = headerOf(reply) === HEADERS.moreData && reply.length === 6 && reply[5] === FAST_LOGIN
    if (!isFast) server.write(await client.read(framing))
  }
}

/** Sends a command, and resolves to all the packets of its answer. */
export async function exchange(server: Wire, command: Buffer): Promise<Buffer[]> {
  server.write(command)
  const code = headerOf(command)
  const answer: Buffer[] = []
  if (code === COMMANDS.close || code === COMMANDS.longData) return answer
  const next = async (): Promise<Buffer> => answer[answer.push(await server.read(framing)) - 1]!
  async function readList(): Promise<Buffer> {
    for (;;) {
      const packet = await next()
      if (headerOf(packet) === HEADERS.error || (headerOf(packet) === HEADERS.eof && packet.length < 13)) return packet
    }
  }
  for (;;) {
    let last = await next()
    if (headerOf(last) === HEADERS.error) return answer
    if (code === COMMANDS.prepare) {
      for (const count of [last.readUInt16LE(11), last.readUInt16LE(9)]) if (count > 0) await readList()
      return answer
    }
    if (headerOf(last) !== HEADERS.ok) last = await readList().then(readList)
    if (headerOf(last) === HEADERS.error || !(statusOf(last) & STATUS.moreResults)) return answer
  }
}

export const queryCommand = (sql: string): Buffer => packets(0, [body(int(1, COMMANDS.query), Buffer.from(sql))])[0]!

/** Runs SQL of our own, and rejects with the server's error. */
export async function runOwn(server: Wire, sql: string): Promise<Buffer[]> {
  const answer = await exchange(server, queryCommand(sql))
  if (headerOf(answer[0]!) === HEADERS.error) throw new Error(`${sql} failed: ${answer[0]!.toString('utf8', 13)}`)
  return answer
}

/** Whether SQL names a table or a column that is not there. It is only prepared. */
export async function lacksNames(server: Wire, sql: string): Promise<boolean> {
  const command = (code: number, content: Buffer): Buffer => packets(0, [body(int(1, code), content)])[0]!
  const [first] = await exchange(server, command(COMMANDS.prepare, Buffer.from(sql)))
  if (headerOf(first!) === HEADERS.error) return NO_SUCH_NAME.includes(first!.readUInt16LE(5))
  server.write(command(COMMANDS.close, first!.subarray(5, 9)))
  return false
}
