// A recorded request as the page gets it: plain JSON of a bounded size, with its secrets masked.
import { stripVTControlCharacters } from 'node:util'
import { formatPlace, messageOf } from '../base/index.ts'
import { placeOfError, sourceExcerpt } from '../load/index.ts'
import { sentHeaders } from '../process/http-taps.ts'
import { errorText, reportOf, rounded, timeInCalls, type TraceReport } from '../trace/report.ts'
import { headerIn, showBody, type Header, type ShownBody } from './bodies.ts'
import type { Exchange } from './exchange.ts'
import { Masking } from './masking.ts'
import { repeatCommand } from './repeat-command.ts'

const MOST_ROWS = 300
const LONGEST_TEXT = 2000

export interface Summary {
  id: string
  time: number
  method: string
  url: string
  /** Null until the head has been sent. */
  status: number | null
  state: 'running' | 'done' | 'closed early'
  ms: number
  calls: number
  /** How often the commonest repeated call was made. */
  repeats: number
}

export interface Detail extends Summary, Omit<TraceReport, 'calls'> {
  callRows: TraceReport['calls']
  msInCalls: number
  request: { headers: Header[]; body: ShownBody }
  response: { headers: Header[]; body: ShownBody }
  log: string
  error: { text: string; source: string | null; excerpt: string; stack: string } | null
  command: string
  notices: string[]
}

/** `detail` is JSON, which is smaller than the objects and quick to pass between processes. */
export interface Entry {
  summary: Summary
  detail: string
}

export interface EntryContext {
  /** The arguments that name the app to `p request`. */
  app: string[]
  notices: string[]
  /** Masks the secrets of the environment and the settings. */
  mask(text: string): string
}

const clipped = (text: string): string => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text)

function errorOf(exchange: Exchange, mask: (text: string) => string): Detail['error'] {
  const step = exchange.steps.findLast(({ outcome }) => outcome === 'threw')
  const error = exchange.crash ?? step?.error
  if (error === undefined) return null
  const place = placeOfError(error) ?? step?.site ?? null
  return {
    text: clipped(mask(errorText(error))),
    source: formatPlace(place),
    excerpt: place ? mask(sourceExcerpt(place)) : '',
    stack: mask(error instanceof Error ? String(error.stack) : messageOf(error)).slice(0, 4 * LONGEST_TEXT),
  }
}

export function entryOf(exchange: Exchange, context: EntryContext): Entry {
  const { res, rawHeaders, method, time, ended } = exchange
  const masking = new Masking()
  const side = (headers: Header[], sample: Exchange['log']): Detail['request'] => ({
    headers: headers.map(([name, value]) => [name, masking.header(name, value)]),
    body: showBody(sample, headers, masking),
  })
  const asked = rawHeaders.flatMap((name, index): Header[] => (index % 2 ? [] : [[name, rawHeaders[index + 1]!]]))
  const request = side(asked, exchange.requestBody)
  const response = side(res.headersSent ? sentHeaders(res) : [], exchange.responseBody)
  const written = stripVTControlCharacters(exchange.log.bytes().toString()).replace(/.+/g, line => masking.text(line))
  const maskedUrl = masking.url(exchange.url)

  // Now that all the request's secrets are known, they are masked wherever else they stand.
  const maskFound = masking.maskerOfFound()
  const mask = (text: string): string => context.mask(maskFound(text))
  for (const { headers, body } of [request, response]) {
    for (const header of headers) header[1] = mask(header[1])
    for (const field of body.fields ?? []) field.value = mask(field.value)
    body.text &&= mask(body.text)
  }
  const url = mask(maskedUrl)
  const { calls, ...report } = reportOf(exchange, {
    mask: (text, kind) => clipped(mask(masking.call(text.slice(0, 8 * LONGEST_TEXT), kind))),
  })
  const host = headerIn(asked, 'host') || headerIn(asked, ':authority') || 'localhost'
  const summary: Summary = {
    id: `${process.pid}-${exchange.number}`,
    time,
    method,
    url: clipped(url),
    status: res.headersSent ? res.statusCode : null,
    state: ended === undefined ? 'running' : res.writableEnded ? 'done' : 'closed early',
    ms: rounded((ended ?? performance.now()) - exchange.started),
    calls: calls.length + exchange.callsLeftOut,
    repeats: Math.max(0, ...report.repeated.map(({ count }) => count)),
  }
  const detail: Detail = {
    ...summary,
    steps: report.steps.slice(0, MOST_ROWS),
    repeated: report.repeated.slice(0, MOST_ROWS),
    callRows: calls.slice(0, MOST_ROWS),
    msInCalls: timeInCalls(calls),
    request,
    response,
    log: mask(written),
    error: errorOf(exchange, mask),
    command: repeatCommand(
      context.app,
      method,
      `http${exchange.isSecure ? 's' : ''}://${host}${url}`,
      request.headers,
      request.body,
    ),
    notices: context.notices,
  }
  return { summary, detail: JSON.stringify(detail) }
}
