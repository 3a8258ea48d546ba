// What the types of a method's parameters say, and the decorators of @nestjs/swagger where the app uses them.
import type { Route, RouteSchema } from '../../model/index.ts'
import { schemaInDocument } from '../../model/operation-schema.ts'
import { SOURCES, type Endpoint } from './endpoint.ts'
import type { Enhancers } from './enhancers.ts'
import { metadata } from './internals.ts'
import { documentsOf } from './swagger.ts'
import { validatedBy } from './validation.ts'

type Json = Record<string, any>

const PLAIN_TYPES = new Map<unknown, Json>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Date, { type: 'string', format: 'date-time' }],
  [Array, { type: 'array' }],
  [Object, {}],
])
const KEYWORDS = ['description', 'enum', 'default', 'format', 'pattern', 'minimum', 'maximum', 'minLength', 'maxLength']
const JSON_TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object']

const present = (fields: Json): Json =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined))

/** The schema of a type with the options that `@ApiProperty` and its like take. */
function schemaOfType({ type, isArray, ...options }: Json, open: unknown[] = []): Json {
  // `() => Type` puts off naming a class that is declared later.
  if (typeof type === 'function' && !type.prototype) return schemaOfType({ ...options, isArray, type: type() }, open)
  if (Array.isArray(type) || isArray) {
    const { description, ...rest } = options
    const items = type === Array ? {} : schemaOfType({ ...rest, type: [type].flat()[0] }, open)
    return present({ type: 'array', description, items })
  }
  const keywords = present(Object.fromEntries(KEYWORDS.map(name => [name, options[name]])))
  if (!Array.isArray(keywords['enum'])) delete keywords['enum']
  if (typeof type !== 'function') return JSON_TYPES.includes(type) ? { type, ...keywords } : keywords
  return {
    ...(PLAIN_TYPES.get(type) ?? (open.includes(type) ? { type: 'object' } : schemaOfClass(type, open))),
    ...keywords,
  }
}

function schemaOfClass(type: Function, open: unknown[]): Json {
  const names = (metadata<string[]>('swagger/apiModelPropertiesArray', type.prototype) ?? []).map(name => name.slice(1))
  const optionsOf = (name: string) => metadata<Json>('swagger/apiModelProperties', type.prototype, name) ?? {}
  const properties = Object.fromEntries(names.map(name => [name, schemaOfType(optionsOf(name), [...open, type])]))
  const required = names.filter(name => optionsOf(name)['required'] !== false)
  return { type: 'object', title: type.name, ...(names.length > 0 && { properties, required }) }
}

/** The operation in the app's own document, or else in the one that its decorators would make. */
function documentedBy({ app, controller, methodName }: Endpoint, { methods, pattern }: Route): RouteSchema | undefined {
  const { own, implied } = documentsOf(app)
  const find = (document: object): RouteSchema | undefined =>
    schemaInDocument(document, methods[0]!, pattern, app.config.getGlobalPrefix())
  const explicitId = metadata<Json>('swagger/apiOperation', controller.prototype[methodName])?.['operationId']
  const usual = implied.map(find).find(Boolean)
  const id: string | undefined = usual?.stated?.operation.operationId
  // Of the methods that a version or a host tells apart, a document has only the last.
  if (id && id !== explicitId && !id.startsWith(`${controller.name}_${methodName}`)) return undefined
  const found = own.map(find).find(Boolean)
  if (found || !usual?.stated) return found
  return { ...usual, stated: { ...usual.stated, operation: { ...usual.stated.operation, operationId: explicitId } } }
}

export function schemaOf(endpoint: Endpoint, enhancers: Enhancers, beneath: Route): RouteSchema {
  const { controller, prototype, methodName, handler, parameters } = endpoint
  const types = metadata<unknown[]>('design:paramtypes', prototype, methodName) ?? []
  function schemaOfSource(source: number): Json | undefined {
    const taken = parameters.filter(parameter => parameter.source === source).sort((a, b) => a.index - b.index)
    const whole = taken.find(({ data }) => typeof data !== 'string')
    const schema = whole && schemaOfType({ type: types[whole.index] })
    const named = taken.flatMap(({ data, index }) =>
      typeof data === 'string' ? [[data, schemaOfType({ type: types[index] })]] : [],
    )
    if (named.length === 0) return schema
    return { ...schema, type: 'object', properties: { ...schema?.['properties'], ...Object.fromEntries(named) } }
  }
  const { summary, description, deprecated } = metadata<Json>('swagger/apiOperation', handler) ?? {}
  const tags = [controller, handler].flatMap(target => metadata<string[]>('swagger/apiUseTags', target) ?? [])
  const responses = [controller, handler]
    .flatMap(target => Object.entries(metadata<Json>('swagger/apiResponse', target) ?? {}))
    .map(([status, response]) => [
      status,
      schemaOfType({ ...response, description: response.description || undefined }),
    ])
  const isExcluded =
    metadata<Json>('swagger/apiExcludeEndpoint', handler)?.['disable'] ||
    metadata<boolean[]>('swagger/apiExcludeController', controller)?.[0]
  const typed = {
    params: schemaOfSource(SOURCES.param),
    query: schemaOfSource(SOURCES.query),
    headers: schemaOfSource(SOURCES.headers),
    body: schemaOfSource(SOURCES.body),
  }
  return present({
    summary: summary || undefined,
    description,
    deprecated,
    hidden: isExcluded || undefined,
    tags: tags.length > 0 ? tags : undefined,
    typed,
    validated: validatedBy(endpoint, enhancers, types),
    responses: responses.length > 0 ? Object.fromEntries(responses) : undefined,
    documented: () => documentedBy(endpoint, beneath),
  })
}
