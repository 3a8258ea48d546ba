// MySQL's wire format: a length, a number in the exchange, and a body.
import type { Framing } from '../connection.ts'

const LONGEST_BODY = 0xffffff

/** A body of the greatest length goes on in the next packet. */
export const framing: Framing = bytes => {
  for (let at = 0; at + 4 <= bytes.length;) {
    const length = bytes.readUIntLE(at, 3)
    at += 4 + length
    if (length < LONGEST_BODY) return at
  }
  return undefined
}

export const COMMANDS = {
  quit: 1,
  useDatabase: 2,
  query: 3,
  ping: 14,
  prepare: 22,
  execute: 23,
  longData: 24,
  close: 25,
}
export const HEADERS = { ok: 0, moreData: 1, eof: 0xfe, error: 0xff }
export const STATUS = { autocommit: 2, moreResults: 8 }
export const CAPABILITIES = {
  database: 1 << 3,
  compress: 1 << 5,
  localFiles: 1 << 7,
  tls: 1 << 11,
  noEof: 1 << 24,
  zstd: 1 << 26,
  queryAttributes: 1 << 27,
}
/** Those that would change how packets look, so that neither side is told that the other has them. */
export const UNSPOKEN =
  CAPABILITIES.compress |
  CAPABILITIES.localFiles |
  CAPABILITIES.noEof |
  CAPABILITIES.zstd |
  CAPABILITIES.queryAttributes

export const sequenceOf = (packet: Buffer): number => packet[3]!
export const headerOf = (packet: Buffer): number => packet[4]!
/** The client's short first packet, after which TLS begins. */
export const asksForTls = (packet: Buffer): boolean =>
  packet.length === 36 && (packet.readUInt32LE(4) & CAPABILITIES.tls) !== 0

export function int(length: number, value: number): Buffer {
  const bytes = Buffer.alloc(length)
  bytes.writeUIntLE(value, 0, Math.min(length, 6))
  return bytes
}

export const counted = (value: number): Buffer =>
  value < 251 ? int(1, value) : Buffer.concat([int(1, 0xfe), int(8, value)])
export const countedText = (text: string): Buffer =>
  Buffer.concat([counted(Buffer.byteLength(text)), Buffer.from(text)])
export const body = (...parts: Buffer[]): Buffer => Buffer.concat(parts)

/** Numbers the bodies from `first` on. */
export const packets = (first: number, bodies: Buffer[]): Buffer[] =>
  bodies.map((each, index) => body(int(3, each.length), int(1, (first + index) % 256), each))

export const ok = (affected = 0, insertId = 0, status = STATUS.autocommit): Buffer =>
  body(int(1, HEADERS.ok), counted(affected), counted(insertId), int(2, status), int(2, 0))

export const eof = (status = STATUS.autocommit): Buffer => body(int(1, HEADERS.eof), int(2, 0), int(2, status))

const COUNT_LENGTHS: Record<number, number | undefined> = { 0xfc: 3, 0xfd: 4, 0xfe: 9 }

/** The server's status flags, from an OK or an EOF packet. */
export function statusOf(packet: Buffer): number {
  if (headerOf(packet) === HEADERS.eof) return packet.readUInt16LE(7)
  const after = (at: number): number => at + (COUNT_LENGTHS[packet[at]!] ?? 1)
  return packet.readUInt16LE(after(after(5)))
}

/** The user and the database that a client's handshake names. */
export function loginOf(handshake: Buffer): { user: string; database: string } {
  const userEnd = handshake.indexOf(0, 36)
  const start = userEnd + 2 + (handshake[userEnd + 1] ?? 0)
  const hasDatabase = (handshake.readUInt32LE(4) & CAPABILITIES.database) !== 0
  return {
    user: handshake.toString('utf8', 36, userEnd),
    database: hasDatabase ? handshake.toString('utf8', start, handshake.indexOf(0, start)) : '',
  }
}
