import { isHttpResponse, HttpResponse } from './response.ts'

/** What a server would have dropped, and what `fetch` has already undone in a response that it received. */
const HOP_BY_HOP = ['connection', 'keep-alive', 'transfer-encoding']
const UNDONE = ['content-encoding', 'content-length']

/** Our response for ours or for Fetch's, which is known by its tag since naming its class would load it. */
export function asResponse(value: unknown): HttpResponse | undefined {
  if (isHttpResponse(value)) return value
  if ((value as Record<symbol, unknown> | null | undefined)?.[Symbol.toStringTag] !== 'Response') return undefined
  const { body, status, headers, url } = value as Response
  const response = new HttpResponse(body, { status, headers })
  for (const name of HOP_BY_HOP) response.headers.delete(name)
  if (url && headers.has('content-encoding')) for (const name of UNDONE) response.headers.delete(name)
  return response
}
