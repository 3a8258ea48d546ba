import type { Server } from 'node:http'
import type { Site } from '../../base/index.ts'
import type { AppModel, FetchHandler, HostedApp, Listener, Route, Tracer } from '../../model/index.ts'
import { functionName } from '../common/naming/function-name.ts'
import { watchSpan } from '../common/tracing/spans.ts'

export type BareApp = Listener | Server | { fetch: FetchHandler }

/** A listener, a server or a `{ fetch }` object: it can be served, but nothing can be known of its routes. */
export async function hostBare(app: BareApp, site: Site | null, tracer: Tracer | undefined): Promise<HostedApp> {
  const server = typeof app === 'object' && 'listen' in app ? app : undefined
  const handler = typeof app === 'function' ? app : 'fetch' in app ? app.fetch : app.listeners('request')[0]
  const fetch: FetchHandler | undefined =
    typeof app === 'object' && 'fetch' in app ? (...args) => app.fetch(...args) : undefined
  const listener: Listener = fetch
    ? (await import('../common/hosting/fetch-listener.ts')).fetchListener(fetch)
    : server
      ? (req, res) => server.emit('request', req, res)
      : (app as Listener)
  const name = handler ? functionName(handler) : '<anonymous>'
  const model = opaqueModel(name, site, handler)
  if (!tracer) return { app, server, listener, fetch, model: () => model }
  // A probe must not run it, and learns nothing from having come this far.
  const step = { name, kind: tracer.steers ? 'unseen' : 'handler', site, code: handler }
  const tracedFetch: FetchHandler = (...args) => {
    const span = tracer.enter(step, args)
    return span.instead
      ? new Response(null, { status: 204 })
      : (watchSpan(span, () => fetch!(...args)) as Promise<Response>)
  }
  const traced: Listener = (req, res) => {
    const span = tracer.enter(step, [req, res])
    return span.instead ? res.writeHead(204).end() : watchSpan(span, () => listener(req, res))
  }
  return { app, listener: traced, fetch: fetch && tracedFetch, model: () => model }
}

function opaqueModel(view: string, site: Site | null, handler: Function | undefined): AppModel {
  const route: Route = {
    name: null,
    pattern: '/*',
    shape: [
      { kind: 'text', text: '/' },
      { kind: 'rest', name: 'path' },
    ],
    view,
    methods: ['*'],
    site,
    middleware: [],
    predicates: [],
    permission: null,
    opaque: true,
    handler,
  }
  return {
    routes: () => [route],
    chain: () => ({ mode: 'implicit', chain: [] }),
    explain: async () => ({
      candidates: [{ route, params: {}, verdict: 'answers', predicates: [] }],
      chain: [],
      context: null,
      viewName: '',
      subpath: [],
    }),
  }
}
