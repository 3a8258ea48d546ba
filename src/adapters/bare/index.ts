import type { Server } from 'node:http'
import type { Site } from '../../base/index.ts'
import type { AppModel, HostedApp, Listener, Route, Tracer } from '../../model/index.ts'
import { functionName } from '../common/naming/function-name.ts'
import { watchSpan } from '../common/tracing/spans.ts'

export type BareApp = Listener | Server | { fetch(request: Request, env: unknown): Response | Promise<Response> }

/** A listener, a server or a `{ fetch }` object: it can be served, but nothing can be known of its routes. */
export async function hostBare(app: BareApp, site: Site | null, tracer: Tracer | undefined): Promise<HostedApp> {
  const server = typeof app === 'object' && 'listen' in app ? app : undefined
  const handler = typeof app === 'function' ? app : 'fetch' in app ? app.fetch : app.listeners('request')[0]
  const listener = await listenerOf(app)
  const name = handler ? functionName(handler) : '<anonymous>'
  const model = opaqueModel(name, site, handler)
  if (!tracer) return { app, server, listener, model: () => model }
  const traced: Listener = (req, res) =>
    watchSpan(tracer.enter({ name, kind: 'handler', site }), () => listener(req, res))
  return { app, listener: traced, model: () => model }
}

async function listenerOf(app: BareApp): Promise<Listener> {
  if (typeof app === 'function') return app
  if (!('fetch' in app)) return (req, res) => app.emit('request', req, res)
  const { fetchListener } = await import('../common/hosting/fetch-listener.ts')
  return fetchListener((request, env) => app.fetch(request, env))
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
