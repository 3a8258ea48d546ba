// PostgreSQL's wire format: a letter, a length and a body.
import type { Framing } from '../connection.ts'

/** The first message of a connection has no letter. */
export const startUpFraming: Framing = bytes => (bytes.length < 4 ? undefined : bytes.readInt32BE(0))
export const framing: Framing = bytes => (bytes.length < 5 ? undefined : 1 + bytes.readInt32BE(1))

export const START_UP_CODES = { cancel: 80877102, tls: 80877103, gss: 80877104 }

export const typeOf = (message: Buffer): string => String.fromCharCode(message[0]!)

export function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4)
  bytes.writeInt32BE(value)
  return bytes
}

export const int16 = (value: number): Buffer => int32(value).subarray(2)

/** A string among the parts is ended with a zero. */
export function message(type: string, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map(part => (typeof part === 'string' ? Buffer.from(`${part}\0`) : part)))
  return Buffer.concat([Buffer.from(type), int32(body.length + 4), body])
}

/** Outside a transaction, inside one, or inside one that has failed. */
export type TransactionStatus = 'I' | 'T' | 'E'

export const readyForQuery = (status: TransactionStatus): Buffer => message('Z', Buffer.from(status))

export class Reader {
  readonly #bytes: Buffer
  #at: number

  constructor(bytes: Buffer, start = 5) {
    this.#bytes = bytes
    this.#at = start
  }

  take(length: number): Buffer {
    return this.#bytes.subarray(this.#at, (this.#at += length))
  }

  rest(): Buffer {
    return this.take(this.#bytes.length - this.#at)
  }

  text(): string {
    return this.take(this.#bytes.indexOf(0, this.#at) + 1 - this.#at)
      .subarray(0, -1)
      .toString()
  }

  /** A count, and as many items. */
  list<T>(item: () => T): T[] {
    return Array.from({ length: this.take(2).readUInt16BE() }, item)
  }

  value(): string | null {
    const length = this.take(4).readInt32BE()
    return length < 0 ? null : this.take(length).toString()
  }
}

/** `user`, `database` and the rest of a start-up message. */
export function startUpParameters(startUp: Buffer): Record<string, string | undefined> {
  const words = startUp.toString('utf8', 8).split('\0')
  return Object.fromEntries(words.flatMap((word, index) => (index % 2 === 0 && word ? [[word, words[index + 1]]] : [])))
}
