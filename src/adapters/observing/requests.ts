// Which requests this process serves, and which app takes each. No adapter is at work here: the app is a test's.
import { AsyncLocalStorage } from 'node:async_hooks'
import { subscribe } from 'node:diagnostics_channel'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { intercept } from '../../process/patch.ts'
import { aroundServing, onAssigned, onEmitterMade, onInjected, onStatus } from '../../process/served-requests.ts'

export interface Exchange {
  method: string
  /** As it arrived. */
  url: string
  headers: Record<string, unknown>
  /** The outermost framework's app that it came to. */
  app?: object | undefined
  /** `null` if it was never answered. */
  status?: number | null
  /** Express: the path, within its router, of the last route that ran. */
  lastRoute?: string | undefined
}

interface ExpressApp {
  parent?: ExpressApp
}

type ExpressRequest = IncomingMessage & { app?: ExpressApp; route?: { path: unknown } }
type Fastify = {
  addHook(name: string, hook: (request: { raw: object }, reply: unknown, done: () => void) => void): void
}

const outermost = (app: ExpressApp | undefined): ExpressApp | undefined => (app?.parent ? outermost(app.parent) : app)

export function observeRequests(report: (exchange: Exchange) => void): void {
  const exchanges = new WeakMap<object, Exchange>()
  const current = new AsyncLocalStorage<Exchange>()

  function end(exchange: Exchange, status: number | null): void {
    if (exchange.status === undefined) report(Object.assign(exchange, { status }))
  }

  function claim(exchange: Exchange | undefined, app: object | undefined): void {
    if (exchange) exchange.app ??= app
  }

  function begin(req: ExpressRequest, res: ServerResponse): Exchange {
    if (exchanges.has(req)) return exchanges.get(req)!
    const headers = { host: req.headers[':authority'], ...req.headers }
    const exchange: Exchange = { method: req.method ?? 'GET', url: req.url!, headers }
    exchanges.set(req, exchange)
    onStatus(res, status => {
      // Express announces nothing, so it may be around the app that has claimed the request, or beneath it in Fastify.
      if (!(exchange.app && 'printRoutes' in exchange.app)) exchange.app = outermost(req.app) ?? exchange.app
      if (typeof req.route?.path === 'string') exchange.lastRoute = req.route.path
      end(exchange, status)
    })
    return exchange
  }

  function watchFetch(app: object): void {
    intercept<unknown, [Request | string | URL, RequestInit?]>(app, 'fetch', ({ args: [input, init], proceed }) => {
      const outer = current.getStore()
      if (outer && outer.status === undefined) {
        claim(outer, app)
        return proceed()
      }
      const request = typeof input === 'object' && 'method' in input ? input : undefined
      const url = new URL(request?.url ?? String(input), 'http://localhost')
      const exchange: Exchange = {
        method: (request ?? init)?.method?.toUpperCase() ?? 'GET',
        url: url.pathname + url.search,
        headers: { host: url.host, ...Object.fromEntries(request?.headers ?? new Headers(init?.headers)) },
        app,
      }
      const answer = current.run(exchange, proceed) as Response | Promise<Response>
      if ('then' in Object(answer)) {
        return (answer as Promise<Response>).then(
          response => (end(exchange, response?.status ?? null), response),
          (error: unknown) => (end(exchange, null), Promise.reject(error)),
        )
      }
      end(exchange, (answer as Response)?.status ?? null)
      return answer
    })
  }

  aroundServing((req, res, proceed) => current.run(begin(req, res), proceed))
  onInjected(begin)
  subscribe('fastify.initialization', message => {
    const { fastify } = message as { fastify: Fastify }
    fastify.addHook('onRequest', function pCoverage({ raw }, _reply, done) {
      claim(exchanges.get(raw), fastify)
      done()
    })
  })
  // Koa.
  onEmitterMade(emitter => {
    if (!('createContext' in emitter && 'handleRequest' in emitter)) return
    intercept<object, [object]>(emitter, 'createContext', ({ self, args: [req], proceed }) => {
      claim(exchanges.get(req), self)
      return proceed()
    })
  })
  // Hono's constructor ends by assigning its options.
  const honoApps = new WeakSet<object>()
  onAssigned(target => {
    if (!Object.hasOwn(target, '_basePath') || !Object.hasOwn(target, 'fetch') || honoApps.has(target)) return
    honoApps.add(target)
    watchFetch(target)
  })
  subscribe('pyramidion.app', app => watchFetch(app as object))
  subscribe('pyramidion.request', app => claim(current.getStore(), app as object))
}
