import { REQUEST_PARTS, type RequestPart } from '../../model/operation-schema.ts'
import { breaksBetween, type Break } from '../schemas/breaking.ts'
import { fieldsOf, objectOf } from '../schemas/build.ts'
import { readSchema } from '../schemas/read.ts'
import type { JsonSchema } from '../types.ts'
import { PLACE_OF_PART, type ExpectedField, type RequestSchemas } from './summary.ts'

export interface RouteSchemas {
  method: string
  pattern: string
  predicates: string[]
  source: string | null
  schemas: RequestSchemas
}

/** A change to what a route takes that may break a caller. Its fields are public for good. */
export interface BreakingChange
  extends Pick<RouteSchemas, 'method' | 'pattern' | 'source'>, Pick<Break, 'kind' | 'field'> {
  in: ExpectedField['in']
  message: string
}

/** A placeholder was always needed, and was always text, whether or not a schema said so. */
function withPlaceholders(before: JsonSchema, after: JsonSchema): JsonSchema {
  const known = new Map(fieldsOf(before).map(({ name, schema }) => [name, schema]))
  return objectOf(
    fieldsOf(after).map(({ name }) => ({
      name,
      schema: known.get(name) ?? { type: 'string', minLength: 1 },
      optional: false,
    })),
  )
}

function breaksIn(part: RequestPart, before: RequestSchemas, after: RequestSchemas): Break[] {
  // A route that has lost its validator takes more, not less.
  if (!after[part]) return []
  const [old, now] = [readSchema(before[part]), readSchema(after[part])]
  return breaksBetween(part === 'params' ? withPlaceholders(old, now) : old, now)
}

/** Of the routes that both sides have. */
export function breakingChanges(before: RouteSchemas[], after: RouteSchemas[]): BreakingChange[] {
  const keyOf = ({ method, pattern, predicates }: RouteSchemas): string =>
    JSON.stringify([method, pattern, predicates.toSorted()])
  const waiting = new Map<string, RequestSchemas[]>()
  for (const route of before) waiting.set(keyOf(route), [...(waiting.get(keyOf(route)) ?? []), route.schemas])
  return after.flatMap(route => {
    const { method, pattern, source, schemas } = route
    const old = waiting.get(keyOf(route))?.shift()
    if (!old || JSON.stringify(old) === JSON.stringify(schemas)) return []
    return REQUEST_PARTS.flatMap(part =>
      breaksIn(part, old, schemas).map(({ kind, field, text }) => {
        const place = PLACE_OF_PART[part]
        return {
          method,
          pattern,
          source,
          in: place,
          field,
          kind,
          message: `${field ? `${place} ${field}` : `the ${place}`} ${text}`,
        }
      }),
    )
  })
}
