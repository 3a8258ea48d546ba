// Enough of an app to know it again in another process. It imports nothing, since every process of a test run loads it.

export interface Outline {
  framework: string
  /** A line for each route; where none can be seen, for each middleware. */
  lines: string[]
}

interface Layer {
  name: string
  handle?: { stack?: Layer[] }
  route?: { path: unknown; methods: object }
}

/** The members by which the frameworks are told apart. */
interface AnyApp {
  getHttpAdapter?(): { getInstance(): object }
  printRoutes?(options: object): string
  lazyrouter?: unknown
  _router?: { stack: Layer[] }
  router?: { stack?: Layer[] }
  routes?: { method: string; path: string }[]
  middleware?: { name: string; router?: { stack: { methods: string[]; path: unknown }[] } }[]
  registry?: { internals?: { routes: { byName: Map<string, unknown> } } }
}

const orElse = (lines: string[], layers: { name: string }[]): string[] =>
  lines.length > 0 ? lines : layers.map(({ name }) => name)

const expressLines = (stack: Layer[] = []): string[] =>
  stack.flatMap(({ route, handle }) =>
    route ? `${Object.keys(route.methods)} ${route.path}` : expressLines(handle?.stack),
  )

/** `undefined` for a plain listener, and for another package's framework. */
export function outlineOf(value: unknown): Outline | undefined {
  const app = Object(value) as AnyApp
  if (app.getHttpAdapter) return outlineOf(app.getHttpAdapter().getInstance())
  if (app.printRoutes) {
    const lines = app.printRoutes({ commonPrefix: false }).split('\n')
    return { framework: 'Fastify', lines: lines.flatMap(line => line.replace(/^[│├└─\s]+/, '') || []) }
  }
  if ('defaultConfiguration' in app) {
    const { stack = [] } = (app.lazyrouter ? app._router : app.router) ?? {}
    return { framework: 'Express', lines: orElse(expressLines(stack), stack) }
  }
  if (Array.isArray(app.routes))
    return { framework: 'Hono', lines: [...new Set(app.routes.map(({ method, path }) => `${method} ${path}`))] }
  if (Array.isArray(app.middleware)) {
    const routes = app.middleware
      .flatMap(({ router }) => router?.stack ?? [])
      .filter(({ methods }) => methods.length > 0)
    return {
      framework: 'Koa',
      lines: orElse(
        routes.map(({ methods, path }) => `${methods} ${path}`),
        app.middleware,
      ),
    }
  }
  const ours = app.registry?.internals?.routes.byName
  return ours && { framework: 'Pyramidion', lines: [...ours.keys()] }
}

/** Tests and their settings add and drop a few routes. A mock server, or one router alone, lacks most. */
export function isSameApp(app: Outline | undefined, other: Outline | undefined): boolean {
  if (!app || !other) return app === other
  const spare = new Map<string, number>()
  for (const line of other.lines) spare.set(line, (spare.get(line) ?? 0) + 1)
  const shared = app.lines.filter(line => spare.get(line) && spare.set(line, spare.get(line)! - 1)).length
  return (
    app.framework === other.framework && (shared > app.lines.length / 2 || app.lines.length + other.lines.length === 0)
  )
}
