import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { Listener } from '../../../model/index.ts'
import { reportUnhandled } from './unhandled-error.ts'

type Fetch = (
  request: Request,
  env: { incoming: IncomingMessage; outgoing: ServerResponse },
) => Response | Promise<Response>

function toRequest(req: IncomingMessage, res: ServerResponse): Request {
  const headers = new Headers()
  for (let index = 0; index < req.rawHeaders.length; index += 2)
    headers.append(req.rawHeaders[index]!, req.rawHeaders[index + 1]!)
  const closed = new AbortController()
  res.on('close', () => res.writableFinished || closed.abort())
  const scheme = 'encrypted' in req.socket ? 'https' : 'http'
  // Joined as text, because `new URL('//a', base)` would take `a` for a host.
  const url = req.url!.startsWith('/') ? `${scheme}://${req.headers.host ?? 'localhost'}${req.url}` : req.url!
  const body = req.method === 'GET' || req.method === 'HEAD' ? null : (Readable.toWeb(req) as ReadableStream)
  return new Request(url, { method: req.method!, headers, body, signal: closed.signal, duplex: 'half' })
}

/** Whether a read settles before the event loop turns, as those of a body that is already in memory do. */
function atOnce<T>(read: Promise<T>): Promise<T | undefined> {
  return Promise.race([read, new Promise<undefined>(resolve => setImmediate(() => resolve(undefined)))])
}

async function send(response: Response, res: ServerResponse): Promise<void> {
  res.statusCode = response.status
  if (response.statusText) res.statusMessage = response.statusText
  for (const [name, value] of response.headers)
    res.setHeader(name, name === 'set-cookie' ? response.headers.getSetCookie() : value)
  if (!response.body) return void res.end()

  const reader = response.body.getReader()
  const reads = [reader.read(), reader.read()] as const
  // A body of one chunk goes out with its length, and any other as it comes.
  if ((await atOnce(Promise.all(reads)))?.[1].done) return void res.end((await reads[0]).value)
  res.flushHeaders()
  res.on('close', () => reader.cancel().catch(() => {}))
  await pipeline(async function* () {
    for (let index = 0; ; index++) {
      const { done, value } = await (reads[index] ?? reader.read())
      if (done) return
      yield value
    }
  }, res)
}

/** Serves a `fetch(request, env)` function. `env` holds Node's own objects, under the names that Hono's helpers know. */
export function fetchListener(fetch: Fetch): Listener {
  return async (req, res) => {
    let request: Request
    try {
      request = toRequest(req, res)
    } catch {
      return void res.writeHead(400).end()
    }
    try {
      const response = await fetch(request, { incoming: req, outgoing: res })
      if (!res.headersSent) await send(response, res)
    } catch (error) {
      if (request.signal.aborted && (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_STREAM_PREMATURE_CLOSE')
        return
      await reportUnhandled(req, error)
      if (res.writableEnded) return
      console.error(error)
      if (res.headersSent) res.destroy()
      else res.writeHead(500).end()
    }
  }
}
