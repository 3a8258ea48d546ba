import { printableLines } from '../../../base/index.ts'
import { maskText } from '../../../base/errors/secrets.ts'
import { getLogger } from '../../../index.ts'
import { MOUNT } from '../../../base/keys.ts'
import { reportsOf, type ErrorReport, type Frame } from './error-report.ts'
import type { MarkedRequest, Middleware } from './middleware.ts'

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.4rem; color: #d33; white-space: pre-wrap; overflow-wrap: anywhere }
p, pre { font: 13px/1.5 ui-monospace, monospace; margin: .3rem 0; overflow-wrap: anywhere }
pre { background: #8881; padding: .6rem; border-radius: 6px; overflow-x: auto }
mark { background: #d333; color: inherit }
.other { opacity: .6 }`

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }
const escaped = (text: string): string => text.replace(/[&<>"']/g, character => ENTITIES[character]!)
const numbered = ({ number, text, isCulprit }: Frame['source'][number]): string =>
  `${isCulprit ? '>' : ' '} ${String(number).padStart(4)} | ${text}`

function frameHtml({ text, source }: Frame): string {
  if (source.length === 0) return `<p class="other">${escaped(text)}</p>`
  const lines = source.map(line =>
    line.isCulprit ? `<mark>${escaped(numbered(line))}</mark>` : escaped(numbered(line)),
  )
  return `<p>${escaped(text)}</p><pre>${lines.join('\n')}</pre>`
}

function asHtml(request: string, reports: ErrorReport[]): string {
  const sections = reports.map(({ title, frames }) => `<h1>${escaped(title)}</h1>\n${frames.map(frameHtml).join('\n')}`)
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${escaped(reports[0]!.title)}</title><style>${STYLE}</style>`
  return `<!doctype html>\n<html lang="en">${head}\n<p>${escaped(request)}</p>\n${sections.join('\n')}\n</html>\n`
}

function asText(request: string, reports: ErrorReport[]): string {
  const frameLines = ({ text, source }: Frame): string[] => [
    `  ${text}`,
    ...source.map(line => `    ${numbered(line)}`),
  ]
  return printableLines(
    [request, ...reports.flatMap(({ title, frames }) => ['', title, ...frames.flatMap(frameLines)]), ''].join('\n'),
  )
}

const masked = ({ title, frames }: ErrorReport): ErrorReport => ({ title: maskText(title), frames })

const requestLine = (req: MarkedRequest): string => `${req.method} ${req[MOUNT]?.scriptName ?? ''}${req.url}`

/** For development: answers an unhandled error with its stack and source lines. It evaluates nothing. */
export function evalerror(): Middleware {
  const middleware: Middleware = function evalerror(_req, _res, next) {
    next()
  }
  middleware.debuggingAid = true
  middleware.onError = (error, req, res) => {
    getLogger('pyramidion.evalerror').error('%s failed', requestLine(req), error)
    if (res.headersSent) return void res.destroy()
    const { accept = '*/*' } = req.headers
    const isHtml = /html|\*\/\*/.test(accept) && !/^(text\/plain|application\/json)/.test(accept)
    const body = (isHtml ? asHtml : asText)(requestLine(req), reportsOf(error).map(masked))
    for (const name of res.getHeaderNames()) {
      if (/^(content-|transfer-encoding|etag|last-modified)/.test(name)) res.removeHeader(name)
    }
    res.writeHead(500, 'Internal Server Error', {
      'Content-Type': `text/${isHtml ? 'html' : 'plain'}; charset=utf-8`,
      'Content-Length': Buffer.byteLength(body),
      'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
    })
    res.end(body)
  }
  return middleware
}
