// The parts of Express 4, and of the `router` package behind Express 5, that the adapter reads.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Listener } from '../../model/index.ts'

export type ExpressApp = Listener & { parent?: ExpressApp; _router?: Router; router?: Router; lazyrouter?(): void }

export interface Router {
  stack: StackLayer[]
  params?: Record<string, Function[]>
  caseSensitive?: boolean
  strict?: boolean
  handle(req: IncomingMessage, res: ServerResponse, done: (error?: unknown) => void): void
}

export interface StackLayer {
  handle: Function
  name: string
  route?: ExpressRoute
  /** Inside a route; none for `all`. */
  method?: string
  /** Up to router 2.2 a match is `true`, and its result is left on the layer. */
  match(path: string): boolean | { path: string; params: object }
  path?: string
  params?: object
  /** Express 4. */
  regexp?: RegExp & { fast_slash?: boolean }
  keys?: { name: string | number }[]
  /** Express 5; `rawPath` from router 2.3. */
  slash?: boolean
  rawPath?: unknown
}

export interface ExpressRoute {
  path: unknown
  stack: StackLayer[]
  methods: Record<string, boolean | undefined>
}

export interface ExpressModule {
  application?: object
  Router?: Function & { use?: unknown }
  Route?: Function
}

const APP_METHODS = ['handle', 'set', 'use', 'defaultConfiguration']

export function isApp(value: unknown): value is ExpressApp {
  return typeof value === 'function' && APP_METHODS.every(name => typeof Reflect.get(value, name) === 'function')
}

export function isRouter(value: unknown): value is Router {
  return (
    typeof value === 'function' &&
    Array.isArray(Reflect.get(value, 'stack')) &&
    typeof Reflect.get(value, 'route') === 'function'
  )
}

/** The router of an app, or the router itself. Express 4 has none until something is added, and throws on `app.router`. */
export function routerOf(value: unknown): Router | undefined {
  if (isApp(value)) return value.lazyrouter ? value._router : value.router
  return isRouter(value) ? value : undefined
}
