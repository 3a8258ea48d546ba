import type { RouteSchema } from '../../model/index.ts'
import type { Context } from './internals.ts'

type Json = Record<string, any>
type FindShared = (id: string) => Json | undefined

/** Without the option, one field that JSON Schema cannot say, such as a date, makes Zod refuse the whole schema. */
const CONVERSION = { target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } }

/** Zod and its like describe themselves as JSON Schema, or else cannot be shown. */
function asJsonSchema(schema: any, direction: 'input' | 'output'): Json | undefined {
  if (schema?.isFluentSchema) return schema.valueOf()
  if (!schema?.['~standard'] && typeof schema?.safeParse !== 'function' && typeof schema?.validate !== 'function')
    return schema
  try {
    const { $schema: _dialect, ...converted } = schema['~standard'].jsonSchema[direction](CONVERSION)
    return converted
  } catch {
    return undefined
  }
}

/** A copy with each `$ref` replaced by what it names, since readers have no `addSchema` store. A cycle ends in `{}`. */
function inline(node: unknown, document: Json, findShared: FindShared, open: unknown[]): unknown {
  if (typeof node !== 'object' || node === null) return node
  if (open.includes(node)) return {}
  const inside = (child: unknown, within = document) => inline(child, within, findShared, [...open, node])
  if (Array.isArray(node)) return node.map(item => inside(item))
  const { $ref } = node as Json
  const members = Object.entries(node).filter(
    ([key, value]) => !(typeof value === 'string' && /^\$(?:id|ref)$/.test(key)),
  )
  const copy = Object.fromEntries(members.map(([key, value]) => [key, inside(value)]))
  if (typeof $ref !== 'string') return copy
  const [id, pointer = ''] = $ref.split('#')
  const target = id ? findShared(id) : document
  const steps = pointer
    .split('/')
    .slice(1)
    .map(step => step.replaceAll('~1', '/').replaceAll('~0', '~'))
  const named = pointer && steps.length === 0 ? undefined : steps.reduce((part, step) => part?.[step], target)
  return { ...(inside(named, target) as Json), ...copy }
}

export function schemaOf({ schema, server }: Context): RouteSchema | undefined {
  if (!schema) return undefined
  const findShared: FindShared = id => (server as unknown as { getSchema: FindShared }).getSchema(id)
  function read(given: any, direction: 'input' | 'output' = 'input'): unknown {
    const byType = given?.content && (given.content['application/json'] ?? Object.values(given.content)[0])
    const document = asJsonSchema(byType?.schema ?? given, direction)
    const whole = document && (inline(document, document, findShared, []) as Json)
    return byType?.schema && given.description ? { description: given.description, ...whole } : whole
  }
  const responses = Object.entries(schema['response'] ?? {}).map(([status, body]) => [
    status,
    read(body, 'output') ?? {},
  ])
  const fields = {
    summary: schema['summary'],
    description: schema['description'],
    tags: schema['tags'],
    deprecated: schema['deprecated'],
    hidden: schema['hide'],
    params: read(schema['params']),
    query: read(schema['querystring'] ?? schema['query']),
    headers: read(schema['headers']),
    body: read(schema['body']),
    responses: responses.length > 0 ? Object.fromEntries(responses) : undefined,
  }
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined))
}
