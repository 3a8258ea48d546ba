// Outgoing HTTP: `fetch` and undici, and `node:http` with all that is built on it.
import { subscribe } from 'node:diagnostics_channel'
import { errorMonitor } from 'node:events'
import type { IncomingMessage } from 'node:http'
import { onModule } from '../../load/index.ts'
import { aroundFetch, onHttpRequest } from '../../process/outgoing-requests.ts'
import { beginCall, fromHere, markEntries, type OpenCall } from './recording.ts'
import { httpText } from './texts.ts'

interface UndiciEvent {
  request: { method: string; origin: string | URL; path: string }
  error?: unknown
}

export function watchHttpClients(): void {
  const calls = new WeakMap<object, OpenCall | undefined>()
  const end = (request: object, error?: unknown): void => calls.get(request)?.end(error)

  aroundFetch(fromHere)
  onModule('undici', /^index\.js$/, (undici: object) => markEntries(undici, 'fetch request stream'))
  onModule('axios', /^dist\/node\/axios\.cjs$|^lib\/core\/Axios\.js$/, (exports: Record<string, Function>) =>
    markEntries((exports.Axios ?? exports.default ?? exports).prototype as object, 'request'),
  )
  subscribe('undici:request:create', function created(event) {
    const { request } = event as UndiciEvent
    const { method, origin, path } = request
    const describe = () => httpText(method, String(origin).replace(/\/$/, ''), path)
    calls.set(request, beginCall('http', describe, created))
  })
  for (const name of ['headers', 'trailers', 'error'])
    subscribe(`undici:request:${name}`, event => end((event as UndiciEvent).request, (event as UndiciEvent).error))

  onHttpRequest((request, callee) => {
    if (calls.has(request)) return
    const { method, protocol, path } = request
    const host = request.getHeader?.('host') ?? request.host
    const call = beginCall('http', () => httpText(method, `${protocol}//${String(host)}`, path), callee)
    if (!call) return
    calls.set(request, call)
    request.once(errorMonitor as never, (error: Error) => call.end(error))
  })
  // A listener for `response` would keep Node from discarding a body that the app does not read.
  subscribe('http.client.response.finish', event => {
    const { request, response } = event as { request: object; response: IncomingMessage }
    if (!calls.has(request)) return
    end(request)
    response.once('end', () => end(request))
  })
}
