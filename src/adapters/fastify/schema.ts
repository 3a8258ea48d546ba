import type { Route, RouteSchema } from '../../model/index.ts'
import { schemaInDocument, type OpenApiDocument, type SchemaInContext } from '../../model/operation-schema.ts'
import type { Context } from './internals.ts'

type Json = Record<string, any>

interface Server {
  getSchema(id: string): unknown
  /** From @fastify/swagger. */
  swagger?(): OpenApiDocument
}

/** What a route's schema may say for @fastify/swagger, and that OpenAPI has under the same name. */
const OF_OPERATION = /^(?:operationId|security|externalDocs|x-.*)$/
const JSON_SCHEMA = /^(?:type|properties|(?:all|any|one)Of|\$ref|description|~standard)$/

function ownDocument(server: Server): OpenApiDocument {
  try {
    return server.swagger?.() ?? {}
  } catch {
    // The app's own page fails in the same way, and the route's schema is still there.
    return {}
  }
}

/** Up to version 4, Fastify takes an object's properties in place of its schema. */
function whole(given: Json): unknown {
  const isShort =
    Object.getPrototypeOf(given) === Object.prototype && !given.isFluentSchema && Object.keys(given).length > 0
  return isShort && Object.entries(given).every(([key, value]) => !JSON_SCHEMA.test(key) && typeof value === 'object')
    ? { type: 'object', properties: given }
    : given
}

export function schemaOf(context: Context, route: Route): RouteSchema | undefined {
  const { schema } = context
  const server = context.server as unknown as Server
  if (!schema) return undefined
  const inContext = (given: Json): SchemaInContext => ({ $given: whole(given), $find: id => server.getSchema(id) })
  function read(given: Json | undefined, mediaTypes?: string[]): unknown {
    if (!given) return undefined
    const content: [string, Json][] | undefined = given.content
      ? Object.entries(given.content)
      : mediaTypes?.map(type => [type, { schema: given }])
    if (!content) return inContext(given)
    const types = content.map(([type, media]) => [type, { schema: inContext(media.schema ?? {}) }])
    return { description: given.description, content: Object.fromEntries(types) }
  }
  const request = {
    params: read(schema['params']),
    query: read(schema['querystring'] ?? schema['query']),
    headers: read(schema['headers']),
    body: read(schema['body'], schema['consumes']),
  }
  const responses = Object.entries<Json>(schema['response'] ?? {}).map(([status, body]) => [
    status,
    read(body, schema['produces']),
  ])
  const operation = Object.fromEntries(Object.entries(schema).filter(([key]) => OF_OPERATION.test(key)))
  function documented(): RouteSchema | undefined {
    const document = ownDocument(server)
    // The document has room for only one of the routes that constraints tell apart.
    const isAlone = route.predicates.length === 0
    const found = isAlone ? schemaInDocument(document, route.methods[0]!, route.pattern) : undefined
    if (!found) return { stated: { operation, document } }
    // The plug-in rewrites schemas for OpenAPI 3.0 or Swagger 2, which cannot say all that they do.
    return { ...found, validated: { ...request, body: schema!['body']?.content ? undefined : read(schema!['body']) } }
  }
  const fields = {
    summary: schema['summary'],
    description: schema['description'],
    tags: schema['tags'],
    deprecated: schema['deprecated'],
    hidden: schema['hide'] || schema['tags']?.includes?.('X-HIDDEN') || undefined,
    ...request,
    responses: responses.length > 0 ? Object.fromEntries(responses) : undefined,
    documented,
  }
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined))
}
