// MongoDB's wire format. Drivers greet with OP_QUERY, and the old ones use it for every command.
import { deserialize, serialize, type Document } from 'bson'
import type { Framing } from '../connection.ts'

const OPERATIONS = { reply: 1, query: 2004, message: 2013 }
const FLAGS = { checksum: 1, moreToCome: 2 }
const HEADER_LENGTH = 16

export const framing: Framing = bytes => (bytes.length < 4 ? undefined : bytes.readInt32LE(0))

export interface Command {
  name: string
  /** With the documents that were sent beside it. */
  body: Document
  database: string
  expectsAnswer: boolean
}

const documentAt = (bytes: Buffer, at: number): Document => deserialize(bytes.subarray(at, at + bytes.readInt32LE(at)))

/** Whether another message follows this one unasked. */
export const hasMoreToCome = (message: Buffer): boolean =>
  message.readInt32LE(12) === OPERATIONS.message && (message.readUInt32LE(HEADER_LENGTH) & FLAGS.moreToCome) !== 0

function readSections(message: Buffer): Document {
  const end = message.length - (message.readUInt32LE(HEADER_LENGTH) & FLAGS.checksum ? 4 : 0)
  const lists: Record<string, Document[]> = {}
  let body: Document = {}
  for (let at = HEADER_LENGTH + 4; at < end;) {
    const isList = message[at++] === 1
    const sectionEnd = at + message.readInt32LE(at)
    if (isList) {
      const nameEnd = message.indexOf(0, at + 4)
      const list: Document[] = (lists[message.toString('utf8', at + 4, nameEnd)] = [])
      for (at = nameEnd + 1; at < sectionEnd; at += message.readInt32LE(at)) list.push(documentAt(message, at))
    } else body = documentAt(message, at)
    at = sectionEnd
  }
  return { ...body, ...lists }
}

export function readCommand(message: Buffer): Command {
  const operation = message.readInt32LE(12)
  if (operation === OPERATIONS.message) {
    const body = readSections(message)
    return { name: Object.keys(body)[0]!, body, database: body.$db, expectsAnswer: !hasMoreToCome(message) }
  }
  if (operation !== OPERATIONS.query) return { name: 'unknown', body: {}, database: '', expectsAnswer: false }
  const nameEnd = message.indexOf(0, HEADER_LENGTH + 4)
  const query = documentAt(message, nameEnd + 9)
  const body: Document = query.$query ?? query
  const database = message.toString('utf8', HEADER_LENGTH + 4, nameEnd).split('.')[0]!
  return { name: Object.keys(body)[0]!, body, database, expectsAnswer: true }
}

export function answerTo(request: Buffer, document: Document): Buffer {
  const isOld = request.readInt32LE(12) === OPERATIONS.query
  const head = Buffer.alloc(HEADER_LENGTH + (isOld ? 20 : 5))
  const content = serialize(document)
  head.writeInt32LE(head.length + content.length, 0)
  head.writeInt32LE(request.readInt32LE(4), 8)
  head.writeInt32LE(isOld ? OPERATIONS.reply : OPERATIONS.message, 12)
  if (isOld) head.writeInt32LE(1, HEADER_LENGTH + 16)
  return Buffer.concat([head, content])
}

/** A greeting that offers no compression, which would hide later commands. The key is spoilt in place. */
export function withoutCompression(greeting: Buffer): Buffer {
  const at = greeting.indexOf('\u0004compression\0', 0, 'latin1')
  if (at >= 0) greeting.write('_', at + 1)
  return greeting
}
