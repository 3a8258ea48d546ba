// What a route expects, for commands other than `describe`. Here the validators come first, since they are what refuses.
import type { Route } from '../../model/index.ts'
import { REQUEST_PARTS, type RequestPart } from '../../model/operation-schema.ts'
import { propertiesOf, typeOfSchema, writtenOut } from '../entries/json-schema.ts'
import { contentOf } from '../entries/route-schema.ts'
import { isOpen, selfContained } from '../schemas/linked.ts'
import { filledIn } from '../schemas/merge.ts'
import type { JsonSchema } from '../types.ts'
import { expectationsOf, type Finding } from './index.ts'

/** Plain JSON Schemas, each with its own `$defs`. */
export type RequestSchemas = Partial<Record<RequestPart, JsonSchema>>

export interface ExpectedField {
  in: 'path' | 'query' | 'header' | 'cookie' | 'body'
  /** Dotted where it is nested; empty for a body that has no fields. */
  name: string
  type: string
  required: boolean
}

export const PLACE_OF_PART: Record<RequestPart, ExpectedField['in']> = {
  params: 'path',
  query: 'query',
  headers: 'header',
  cookies: 'cookie',
  body: 'body',
}

async function linkedSchemas(route: Route, method: string, finding?: Finding): Promise<[RequestPart, JsonSchema][]> {
  const { parts } = await expectationsOf(route, method, finding)
  const { schema } = route
  return REQUEST_PARTS.flatMap((part): [RequestPart, JsonSchema][] => {
    const declared = contentOf(schema?.[part], { from: route.site?.file, fillsDefaults: true })[0]?.[1]
    const whole = filledIn(parts[part] ?? {}, declared ?? {})
    return isOpen(whole) ? [] : [[part, whole]]
  })
}

export async function requestSchemasOf(route: Route, method: string, finding: Finding): Promise<RequestSchemas> {
  const parts = await linkedSchemas(route, method, finding)
  return Object.fromEntries(parts.map(([part, schema]) => [part, selfContained(schema)]))
}

/** As far as it is known without running any middleware. */
export async function expectedFieldsOf(route: Route, method: string): Promise<ExpectedField[]> {
  return (await linkedSchemas(route, method)).flatMap(([part, linked]) => {
    const whole = writtenOut(linked)
    const properties = propertiesOf(whole, { nested: true })
    const fields =
      properties.length === 0 && part === 'body' ? [{ name: '', schema: whole, optional: false }] : properties
    return fields.map(({ name, schema, optional }) => ({
      in: PLACE_OF_PART[part],
      name,
      type: typeOfSchema(schema) ?? 'any',
      required: part === 'params' || !optional,
    }))
  })
}
