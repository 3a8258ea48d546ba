// A listener gets a real request and response over a connection in memory, so that its answer comes back as a value
// which tweens and the transaction see like any other.
import { createServer } from 'node:http'
import { Readable } from 'node:stream'
import { send } from '../../../http/client/send.ts'
import { HttpNotFound, HttpResponse, type HttpRequest } from '../../../http/index.ts'
import type { ListenerViewOptions, NodeListener } from './listener-view.ts'

const OF_THE_CONNECTION = /^(connection|keep-alive|transfer-encoding|upgrade|expect)$/

function pathFor(request: HttpRequest, useSubpath: boolean | undefined): string {
  const slash = request.subpath.length > 0 && request.path.endsWith('/') ? '/' : ''
  const path = useSubpath ? `/${request.subpath.map(encodeURIComponent).join('/')}${slash}` : request.encodedPath || '/'
  return request.queryString ? `${path}?${request.queryString}` : path
}

export async function callListener(
  listener: NodeListener,
  request: HttpRequest,
  { useSubpath }: ListenerViewOptions,
): Promise<HttpResponse> {
  let refuse: (error: unknown) => void
  const refused = new Promise<never>((_, reject) => (refuse = reject))
  const server = createServer({ requireHostHeader: false }, async (req, res) => {
    // A listener that trusts loopback must not take every client for it.
    Object.defineProperty(req.socket, 'remoteAddress', { value: request.clientAddress })
    function next(error?: unknown): void {
      refuse(error ?? new HttpNotFound())
      res.destroy()
    }
    try {
      await listener(req, res, next)
    } catch (error) {
      next(error)
    }
  })
  const headers = [...request.headers].filter(([name]) => !OF_THE_CONNECTION.test(name))
  if (!request.headers.has('content-length') && request.headers.has('transfer-encoding'))
    headers.push(['transfer-encoding', 'chunked'])
  const answer = send(server, {
    method: request.method,
    protocol: `${request.scheme}:`,
    path: pathFor(request, useSubpath),
    headers: [...headers, ['connection', 'close']],
    body: Readable.from(request.stream()),
    signal: request.signal,
  })
  const message = await Promise.race([refused, answer])
  const response = new HttpResponse(message, { status: message.statusCode })
  for (const [name, values = []] of Object.entries(message.headersDistinct))
    for (const value of OF_THE_CONNECTION.test(name) ? [] : values) response.headers.append(name, value)
  return response
}
