type Json = Record<string, any>

/** OpenAPI 3 or Swagger 2. */
export type OpenApiDocument = Json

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
  /** What the types of the handler's parameters suggest, for all that nothing else says. */
  typed?: RequestSchemas | undefined
  /** The operation as the app's own OpenAPI document has it, for all that the fields above do not say. */
  stated?: { operation: Json; document: OpenApiDocument } | undefined
  /** What the app's own document has in place of these fields. Making that document is slow, and runs the app's code. */
  documented?: (() => RouteSchema | undefined) | undefined
}

/** The options with which the app runs a validator, under the names that the libraries give them. */
export interface ValidatorOptions {
  allowUnknown?: unknown
  stripUnknown?: unknown
  presence?: string
  strict?: boolean
  skipMissingProperties?: boolean
  skipNullProperties?: boolean
  skipUndefinedProperties?: boolean
  whitelist?: boolean
  forbidNonWhitelisted?: boolean
  groups?: string[]
  always?: boolean
  strictGroups?: boolean
  /** Nothing runs the validator, which then only names the fields. */
  unenforced?: boolean
}

/** Stands in a schema's place, with what is needed to read it. */
export interface SchemaInContext {
  $given: unknown
  $options?: ValidatorOptions | undefined
  /** What its references point into. */
  $document?: OpenApiDocument | undefined
  /** Finds a shared schema by its `$id`. */
  $find?: ((id: string) => unknown) | undefined
  /** It says nothing unless it is a validator's object. */
  $ifValidator?: boolean
}

/** A response, a parameter or a body of a document, with its reference followed. */
export function partOf(document: OpenApiDocument, part: Json | null | undefined): Json {
  const steps = typeof part?.$ref === 'string' ? part.$ref.split('/').slice(1) : undefined
  return steps?.reduce((found: Json | undefined, step: string) => found?.[step], document) ?? part ?? {}
}

/** An operation of an OpenAPI 3 or Swagger 2 document. */
export function schemaOfOperation(operation: Json, document: OpenApiDocument, pathItem: Json = {}): RouteSchema {
  const inDocument = (schema: unknown): SchemaInContext => ({ $given: schema, $document: document })
  const parameters = [pathItem.parameters ?? [], operation.parameters ?? []].flat().map(each => partOf(document, each))

  function parametersIn(place: string): Json {
    const own = parameters.filter(parameter => parameter.in === place)
    const properties = own.map(parameter => {
      // Swagger 2 has a schema's keywords on the parameter itself.
      const { name, in: _in, required: _required, collectionFormat: _format, schema, content, ...keywords } = parameter
      const { description, deprecated } = keywords
      const given = schema ?? Object.values<Json>(content ?? {})[0]?.schema
      return [name, inDocument(given ? { description, deprecated, ...given } : keywords)]
    })
    const required = own.filter(parameter => parameter.required).map(({ name }) => name)
    return { type: 'object', properties: Object.fromEntries(properties), required: [...new Set(required)] }
  }

  function payloadOf(part: Json, mediaTypes: string[] = ['application/json']): Json {
    const { description, schema, content } = partOf(document, part)
    const given: [string, Json | null][] = schema
      ? mediaTypes.map(type => [type, { schema }])
      : Object.entries(content ?? {})
    return {
      description,
      content: Object.fromEntries(given.map(([type, media]) => [type, { schema: inDocument(media?.schema) }])),
    }
  }

  const { summary, description, tags, deprecated, responses } = operation
  const { consumes = document.consumes, produces = document.produces } = operation
  const body = operation.requestBody ?? parameters.find(parameter => parameter.in === 'body')
  const hasForm = parameters.some(parameter => parameter.in === 'formData')
  const form = { content: { [consumes?.[0] ?? 'multipart/form-data']: { schema: parametersIn('formData') } } }
  return {
    summary,
    description,
    tags: [tags ?? []].flat().map(String),
    deprecated,
    params: parametersIn('path'),
    query: parametersIn('query'),
    headers: parametersIn('header'),
    cookies: parametersIn('cookie'),
    body: body ? payloadOf(body, consumes) : hasForm ? form : undefined,
    responses: Object.fromEntries(
      Object.entries<Json>(responses ?? {}).map(([code, each]) => [code, payloadOf(each, produces)]),
    ),
    stated: { operation: { ...operation, parameters }, document },
  }
}

/** The same for a path in OpenAPI's spelling and in a router's. */
const keyOf = (path: string): string =>
  path
    .replace(/:\w+(?:\((?:[^()]|\([^()]*\))*\)|\{(?:[^{}]|\{[^{}]*\})*\})?\??|\{\*?[\w*]*\}|\*\w*/g, '{}')
    .replace(/\{(\/\{\})\}/g, '$1')
    .replace(/\/$/, '')

const itemsByDocument = new WeakMap<object, Map<string, Json[]>>()

/** What a document says of a route. Its paths may lack `prefix`, or the path of its own server. */
export function schemaInDocument(
  document: OpenApiDocument,
  method: string,
  pattern: string,
  prefix = '',
): RouteSchema | undefined {
  if (!itemsByDocument.has(document)) {
    const items = new Map<string, Json[]>()
    for (const [path, item] of Object.entries<Json>(document.paths ?? {}))
      items.set(keyOf(path), [...(items.get(keyOf(path)) ?? []), item])
    itemsByDocument.set(document, items)
  }
  const servers: string[] = (document.servers ?? []).map(({ url }: Json) => String(url).replace(/^\w+:\/\/[^/]*/, ''))
  const bases = ['', prefix, document.basePath ?? '', ...servers].map(base =>
    base.replace(/^\/?(?=.)/, '/').replace(/\/$/, ''),
  )
  const verb = method === '*' ? 'post' : method.toLowerCase()
  const item = bases
    .flatMap(base =>
      pattern.startsWith(base) ? (itemsByDocument.get(document)!.get(keyOf(pattern.slice(base.length))) ?? []) : [],
    )
    .find(each => each?.[verb])
  return item && schemaOfOperation(item[verb], document, item)
}
