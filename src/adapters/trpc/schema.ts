// How a tRPC procedure's input travels over HTTP: a mutation's is the body, and a query's is JSON in `?input=`.
import type { RouteSchema } from '../../model/operation-schema.ts'

interface Definition {
  type?: string
  mutation?: boolean
  inputs?: unknown[]
  output?: unknown
  _config?: { transformer?: { input?: { serialize(value: unknown): unknown } } }
}

const inObject = (name: string, schema: unknown): object => ({
  type: 'object',
  properties: { [name]: schema },
  required: [name],
})

/** A transformer such as superjson wraps the value; one that rewrites it leaves us nothing to say. */
function onTheWire(schema: unknown, { _config }: Definition): unknown {
  const sent = JSON.stringify(_config?.transformer?.input?.serialize({ probe: 1 }) ?? { probe: 1 })
  if (sent === '{"probe":1}') return schema
  return sent.startsWith('{"json":{"probe":1}') ? inObject('json', schema) : {}
}

export function schemaOfProcedure(procedure: { _def: object }, router: { _def: object }): RouteSchema {
  const { type, mutation, inputs = [], output } = procedure._def as Definition
  const result = output ? inObject('result', inObject('data', onTheWire(output, router._def))) : undefined
  const responses = result && { 200: result }
  if (inputs.length === 0) return { responses }
  const input = onTheWire(inputs.length === 1 ? inputs[0] : { allOf: inputs }, router._def)
  if (type === 'mutation' || mutation) return { responses, validated: { body: input } }
  const parameter = { contentMediaType: 'application/json', contentSchema: input, type: 'string' }
  return { responses, validated: { query: inObject('input', parameter) } }
}
