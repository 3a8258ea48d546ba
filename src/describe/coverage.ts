import { takesBody } from './expectations/index.ts'
import { isDynamic } from './entries/select.ts'
import type { Entry, JsonSchema } from './types.ts'

/** A bare `object` says nothing that a caller can use, and nor does a wrapper around one. */
function saysSomething({ type, properties, additionalProperties, allOf, anyOf, oneOf }: JsonSchema): boolean {
  const hasFields = Object.values<JsonSchema>(Object(properties)).some(
    field => field.type !== 'object' || saysSomething(field),
  )
  return (
    hasFields ||
    additionalProperties !== undefined ||
    !!(allOf ?? anyOf ?? oneOf) ||
    (type !== undefined && type !== 'object')
  )
}

/** One line on how many operations that take a body have no schema for it. Nothing if none takes one. */
export function lackOfSchemas(entries: Entry[]): string | undefined {
  const taking = entries.filter(entry => !isDynamic(entry) && (entry.body || takesBody(entry.method ?? '')))
  const lacking = taking.filter(
    ({ body = {}, params }) =>
      !Object.values(body).some(saysSomething) && !params.some(param => param.in === 'body' && !param.schema),
  )
  if (taking.length === 0) return undefined
  const [first] = lacking
  const whole = taking.length === 1 ? 'operation that takes a body' : 'operations that take a body'
  const example = first ? `${lacking.length > 1 ? ', such as' : ':'} ${first.method} ${first.path}` : ''
  return `${lacking.length} of ${taking.length} ${whole} ${lacking.length === 1 ? 'has' : 'have'} no schema${example}.`
}
