import type { RouteSchema } from './app-model.ts'

type Json = Record<string, any>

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
