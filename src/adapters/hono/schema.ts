// The schemas of routes made with @hono/zod-openapi, as that library itself writes them out.
import type { RouteSchema } from '../../model/index.ts'
import { schemaOfOperation } from '../../model/operation-schema.ts'

interface OpenApiApp {
  getOpenAPI31Document(settings: object): { paths?: Record<string, Record<string, any>> }
}

const known = new WeakMap<object, Map<string, RouteSchema>>()

export const hasSchemas = (app: object): app is OpenApiApp => 'getOpenAPI31Document' in app

const keyOf = (method: string, path: string): string =>
  `${method.toUpperCase()} ${path.replace(/\/\{(.+?)\}/g, '/:$1').replace(/\/$/, '')}`

function schemasOf(app: OpenApiApp): Map<string, RouteSchema> {
  const schemas = new Map<string, RouteSchema>()
  try {
    const document = app.getOpenAPI31Document({ openapi: '3.1.0', info: {} })
    for (const [path, item] of Object.entries(document.paths ?? {})) {
      for (const [method, operation] of Object.entries(item))
        schemas.set(keyOf(method, path), schemaOfOperation(operation, document))
    }
  } catch {
    // The app's own document fails in the same way, and its comments are still worth showing.
  }
  return schemas
}

/** `path` is the route's path inside `app`. */
export function schemaIn(app: OpenApiApp, method: string, path: string): RouteSchema | undefined {
  if (!known.has(app)) known.set(app, schemasOf(app))
  return known.get(app)!.get(keyOf(method, path))
}
