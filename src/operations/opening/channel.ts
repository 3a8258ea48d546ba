// What an opener and its child say to each other: lines of JSON, on a descriptor that the app knows nothing of.
import type { Duplex } from 'node:stream'
import { UserError, isUserError, messageOf, type Place } from '../../base/index.ts'
import { maskText } from '../../base/errors/secrets.ts'
import { describeError } from '../../load/index.ts'
import type { Doubt } from '../../model/index.ts'
import type { StreamName } from '../../process/app-output.ts'
import { errorCodeOf, type ErrorCode } from '../errors.ts'
import type { Question } from '../questions/index.ts'
import type { Assumptions, LoadReport, OpenOptions } from './options.ts'

export const CHANNEL_DESCRIPTOR = 3

export interface SentError {
  problem: string
  place: Place | null
  remedy: string | undefined
  exitCode: number
  described: string
  reason: ErrorCode
}

export type ToChild =
  | { type: 'load'; options: OpenOptions; assumptions: Assumptions; workingFolder: string; notesFiles: boolean }
  | { type: 'ask'; name: Question; options: unknown; doubts: Doubt[] }
  | { type: 'close' }

export type FromChild =
  | { type: 'notice' | 'urgent'; message: string }
  | { type: 'output'; stream: StreamName; text: string }
  | { type: 'progress'; part: unknown }
  | { type: 'alive' }
  | { type: 'file'; path: string; signature: string }
  | { type: 'reply'; value?: unknown; error?: SentError | undefined; report?: LoadReport }

export function sendable(error: unknown, debug: boolean | undefined): SentError {
  const described = maskText(describeError(error, debug))
  const reason = errorCodeOf(error)
  if (!isUserError(error))
    return { problem: maskText(messageOf(error)), place: null, remedy: undefined, exitCode: 1, described, reason }
  const { problem, place, remedy, exitCode } = error
  return {
    problem: maskText(problem),
    place: place && { file: place.file, line: place.line },
    remedy: remedy && maskText(remedy),
    exitCode,
    described,
    reason,
  }
}

export function received({ problem, place, remedy, ...rest }: SentError): UserError {
  return Object.assign(new UserError(problem, { place, remedy }), rest)
}

export function send<Message>(channel: Duplex, message: Message, done?: () => void): void {
  channel.write(`${JSON.stringify(message)}\n`, done)
}

export function onMessage<Message>(channel: Duplex, listener: (message: Message) => void): void {
  let begun = ''
  channel.setEncoding('utf8').on('data', (text: string) => {
    const lines = text.split('\n')
    lines[0] = begun + lines[0]
    begun = lines.pop()!
    for (const line of lines) listener(JSON.parse(line) as Message)
  })
}
