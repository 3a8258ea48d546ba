// The schemas of routes made with @hono/zod-openapi, as that library itself writes them out.
import type { RouteSchema } from '../../model/index.ts'
import { schemaInDocument, type OpenApiDocument } from '../../model/operation-schema.ts'
import { closedOver } from '../../process/inspector.ts'

interface OpenApiApp {
  routes: { handler: Function }[]
  getOpenAPI31Document(settings: object): OpenApiDocument
}

const known = new WeakMap<object, OpenApiDocument>()

export const hasSchemas = (app: object): app is OpenApiApp => 'getOpenAPI31Document' in app

/** What the app has given `doc` or `doc31`, unless that is a function of the request. */
function settingsOf({ routes }: OpenApiApp): object | undefined {
  const serving = routes.find(({ handler }) => /this\.getOpenAPI(?:31)?Document\(/.test(String(handler)))
  const given = serving && (closedOver(serving.handler, 'configureObject') ?? closedOver(serving.handler, 'configure'))
  return typeof given === 'object' ? given : undefined
}

function documentOf(app: OpenApiApp): OpenApiDocument {
  try {
    return app.getOpenAPI31Document({ openapi: '3.1.0', info: {}, ...settingsOf(app) })
  } catch {
    // The app's own document fails in the same way, and its validators and comments are still worth showing.
    return {}
  }
}

function operationIn(app: object, method: string, path: string): RouteSchema | undefined {
  if (!hasSchemas(app)) return undefined
  if (!known.has(app)) known.set(app, documentOf(app))
  return schemaInDocument(known.get(app)!, method, path)
}

/** `path` is the route's path inside `app`. The outermost app's document has more, where it has the route at all. */
export function schemaIn(
  app: OpenApiApp,
  method: string,
  path: string,
  outermost?: { app: object; pattern: string },
): RouteSchema {
  return {
    documented: () =>
      (outermost && operationIn(outermost.app, method, outermost.pattern)) ?? operationIn(app, method, path),
  }
}
