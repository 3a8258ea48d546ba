type Json = Record<string, any>

/** The parts of a request that a schema can describe. */
export const REQUEST_PARTS = ['params', 'query', 'headers', 'cookies', 'body'] as const
export type RequestPart = (typeof REQUEST_PARTS)[number]

/**
 * Each schema is a JSON Schema or a validator library's own object, which may also stand inside a JSON Schema. A body
 * or a response may instead be `{ description, required, content: { [mediaType]: { schema } } }`.
 */
export interface RequestSchemas extends Partial<Record<RequestPart, unknown>> {}

export interface RouteSchema extends RequestSchemas {
  summary?: string | undefined
  description?: string | undefined
  tags?: string[] | undefined
  deprecated?: boolean | undefined
  /** The app keeps this route out of its documentation. */
  hidden?: boolean | undefined
  /** By status code. */
  responses?: Record<string, unknown> | undefined
  /** What validators demand, where the fields above are what the app's documentation says. Those win. */
  validated?: RequestSchemas | undefined
  /** The operation as the app's own OpenAPI document has it, for all that the fields above do not say. */
  stated?: { operation: Json; document: Json } | undefined
}

/** An operation of an OpenAPI 3 or Swagger 2 document. Each schema carries the `components` that it may refer to. */
export function schemaOfOperation(
  operation: Json,
  { components, definitions }: Json,
  pathItem: Json = {},
): RouteSchema {
  const whole = (schema: unknown): Json => ({ ...(schema as Json), components, definitions })
  const resolved = (part: Json | null): Json => {
    const [, kind = '', name = ''] = /^#\/components\/(\w+)\/(.+)$/.exec(part?.$ref) ?? []
    return components?.[kind]?.[name] ?? part ?? {}
  }
  const parameters = [pathItem.parameters ?? [], operation.parameters ?? []].flat().map(resolved)

  function parametersIn(place: string): Json {
    const own = parameters.filter(parameter => parameter.in === place)
    const properties = own.map(({ name, schema, type, items, description, deprecated }) => [
      name,
      { type, items, description, deprecated, ...schema },
    ])
    const required = own.filter(parameter => parameter.required).map(({ name }) => name)
    return whole({ type: 'object', properties: Object.fromEntries(properties), required })
  }

  function payloadOf(part: Json): Json {
    const { description, schema, content = schema && { 'application/json': { schema } } } = resolved(part)
    const types = Object.entries<Json | null>(content ?? {}).map(([type, media]) => [
      type,
      { schema: whole(media?.schema) },
    ])
    return { description, content: Object.fromEntries(types) }
  }

  const { summary, description, tags, deprecated, responses } = operation
  const body = operation.requestBody ?? parameters.find(parameter => parameter.in === 'body')
  return {
    summary,
    description,
    tags: [tags ?? []].flat().map(String),
    deprecated,
    params: parametersIn('path'),
    query: parametersIn('query'),
    headers: parametersIn('header'),
    cookies: parametersIn('cookie'),
    body: body && payloadOf(body),
    responses: Object.fromEntries(Object.entries<Json>(responses ?? {}).map(([code, each]) => [code, payloadOf(each)])),
  }
}
