// A response read to its end, as the JSON of `p request --json`. The fields are public for good.
import { isUtf8 } from 'node:buffer'
import type { IncomingMessage } from 'node:http'
import { UserError, messageOf } from '../../base/index.ts'
import type { Deployment } from '../../bootstrap/index.ts'
import type { Body } from '../../http/client/body.ts'
import type { Target } from '../../http/client/target.ts'
import type { TraceReport } from '../../trace/report.ts'
import { Conversation, decompressed, type ConversationOptions } from './conversation.ts'

const LARGEST_BODY = 64 * 1024 * 1024

export interface ResponseJson extends Partial<TraceReport> {
  status: number
  headers: IncomingMessage['headers']
  body: string
  encoding: 'utf8' | 'base64'
  ms: number
  /** Why `body` is only the beginning. */
  incomplete?: string
  /** The responses that were followed, in order. */
  redirects?: Omit<ResponseJson, 'body' | 'encoding'>[]
}

export interface WholeOptions extends Omit<ConversationOptions, 'onRedirect'> {
  decompress?: boolean | undefined
  /** In bytes. */
  largestBody?: number | undefined
}

/** Throws, with status 1, if no response begins. */
export async function wholeResponse(
  deployment: Deployment,
  target: Target,
  body: Body | undefined,
  { decompress, largestBody = LARGEST_BODY, ...options }: WholeOptions,
): Promise<ResponseJson> {
  const { signal, notice } = options
  const redirects: ResponseJson['redirects'] = []
  const headOf = ({ statusCode = 0, headers }: IncomingMessage) => ({ status: statusCode, headers: { ...headers } })
  const conversation = new Conversation(deployment, {
    ...options,
    onRedirect: (response, { ms, report }) => redirects.push({ ...headOf(response), ms, ...report }),
  })
  const response = await conversation.send(target, body).catch(async (error: unknown) => {
    const last = (await conversation.finish()).report?.steps.at(-1)
    const why = signal.aborted ? `${String(signal.reason)}.` : messageOf(error)
    const remedy = last && `The last step was ${last.name}${last.source ? ` (${last.source})` : ''}.`
    throw Object.assign(new UserError(`The app gave no response: ${why}`, { remedy }), { exitCode: 1 })
  })
  const chunks: Buffer[] = []
  let [length, incomplete] = [0, '']
  try {
    const decoded = decompress ? decompressed(response, response.headers['content-encoding']) : undefined
    for await (const chunk of (decoded ?? response) as AsyncIterable<Buffer>) {
      chunks.push(chunk)
      if ((length += chunk.length) <= largestBody) continue
      incomplete = `The body is cut at ${largestBody} bytes.`
      break
    }
  } catch (error) {
    incomplete = signal.aborted ? `${String(signal.reason)}.` : `The body ended early: ${messageOf(error)}.`
  }
  if (incomplete) notice(incomplete)
  const { ms, report } = await conversation.finish()
  const bytes = Buffer.concat(chunks, Math.min(length, largestBody))
  // A cut may fall inside a character.
  const text = [0, ...(incomplete ? [1, 2, 3] : [])].map(less => bytes.subarray(0, bytes.length - less)).find(isUtf8)
  return {
    ...headOf(response),
    body: text?.toString() ?? bytes.toString('base64'),
    encoding: text ? 'utf8' : 'base64',
    ms,
    ...report,
    ...(incomplete && { incomplete }),
    ...(redirects.length > 0 && { redirects }),
  }
}
