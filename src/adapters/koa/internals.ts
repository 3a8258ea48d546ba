// The parts of Koa, and of @koa/router and koa-router, that the adapter reads.
import type { EventEmitter } from 'node:events'
import type { IncomingMessage } from 'node:http'
import type { Listener } from '../../model/index.ts'

export interface Context {
  req: IncomingMessage
  body: unknown
}

export interface KoaApp extends EventEmitter {
  middleware: Function[]
  callback(): Listener
  handleRequest(context: Context, run: (context: Context) => Promise<unknown>): unknown
  onerror: Function
}

export interface Router {
  stack: RouterLayer[]
  params: Record<string, Function | Function[] | undefined>
  opts?: { exclusive?: boolean | 'specificity'; routerPath?: string }
  exclusive?: boolean
  host?: unknown
  matchHost?(host: string): boolean
  match(path: string, method: string): { path: RouterLayer[]; pathAndMethod: RouterLayer[]; route: boolean }
}

export interface RouterLayer {
  path: string | RegExp
  /** None for `router.use`. */
  methods: string[]
  name?: string | symbol | null
  stack: (Function & { param?: string; _originalFn?: Function })[]
  opts?: { end?: boolean; pathAsRegExp?: boolean }
  paramNames: unknown[]
  match(path: string): boolean
  captures(path: string): string[]
  params(path: string, captures: string[], known: object): Record<string, unknown>
}

/** Asks with `in` first, because a strict proxy, such as a validated environment, throws on an unknown name. */
export function isApp(value: unknown): value is KoaApp {
  const app: Partial<KoaApp> = Object(value)
  return 'createContext' in app && typeof app.callback === 'function' && Array.isArray(app.middleware)
}

/** The router behind `router.routes()`, or the router itself. */
export function routerOf(value: unknown): Router | undefined {
  const router: Partial<Router> = Object(typeof value === 'function' ? Reflect.get(value, 'router') : value)
  return 'stack' in router && Array.isArray(router.stack) && typeof router.match === 'function'
    ? (router as Router)
    : undefined
}
