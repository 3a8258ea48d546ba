// A linked schema is JSON Schema 2020-12 in which a reference holds its target, so that it needs no document around it.
import type { JsonSchema } from '../types.ts'

/** A schema that has a name, or that holds itself. */
export interface Definition {
  name: string | undefined
  schema: JsonSchema
  /** A validator added to what the app's documentation has under this name. */
  isExtended?: boolean
}

const TARGET = Symbol('target')
const HOLDS_SCHEMA =
  /^(?:items|prefixItems|(?:additional|unevaluated)(?:Properties|Items)|contains|contentSchema|not|if|then|else|propertyNames|(?:all|any|one)Of)$/
const HOLDS_NAMED_SCHEMAS = /^(?:properties|patternProperties|dependentSchemas)$/

export const isObject = (value: unknown): value is Record<string, any> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

export const listOf = <Item = JsonSchema>(value: unknown): Item[] => (Array.isArray(value) ? value : [])

export const referenceTo = (definition: Definition): JsonSchema => ({ [TARGET]: definition })

export const targetOf = (schema: JsonSchema): Definition | undefined => Reflect.get(schema, TARGET)

/** What a schema says beside its reference. */
export const keywordsOf = (schema: JsonSchema): JsonSchema => Object.fromEntries(Object.entries(schema))

export const isOpen = (schema: JsonSchema): boolean =>
  !targetOf(schema) && Object.values(schema).every(value => value === undefined)

/** A schema with its own reference followed, and none of those inside it. */
export function resolved(schema: JsonSchema): JsonSchema {
  let result = schema
  for (const seen = new Set<Definition>(); ;) {
    const target = targetOf(result)
    if (!target || seen.has(target)) return keywordsOf(result)
    seen.add(target)
    result = { ...target.schema, ...keywordsOf(result) }
  }
}

/** A copy in which `change` has replaced each schema directly inside this one. */
export function mapChildren(schema: JsonSchema, change: (child: JsonSchema) => JsonSchema): JsonSchema {
  // A validator may be a function, and `true` and `false` are schemas too.
  const each = (child: unknown): unknown =>
    Array.isArray(child) ? child.map(each) : Object(child) === child ? change(child as JsonSchema) : child
  const copy = { ...schema }
  for (const [key, value] of Object.entries(schema)) {
    if (HOLDS_SCHEMA.test(key)) copy[key] = each(value)
    else if (HOLDS_NAMED_SCHEMAS.test(key) && isObject(value))
      copy[key] = Object.fromEntries(Object.entries(value).map(([name, child]) => [name, each(child)]))
  }
  return copy
}

/** Each definition that these schemas lead to, in the order met. */
export function definitionsIn(schemas: JsonSchema[]): Definition[] {
  const found = new Set<Definition>()
  function visit(schema: JsonSchema): JsonSchema {
    const target = targetOf(schema)
    if (target) found.add(target)
    return mapChildren(schema, visit)
  }
  schemas.forEach(visit)
  for (const definition of found) visit(definition.schema)
  return [...found]
}

/** Plain JSON Schema, with `$ref`s as `spell` writes them. */
export function withReferences(schema: JsonSchema, spell: (definition: Definition) => string): JsonSchema {
  const target = targetOf(schema)
  const rest = mapChildren(keywordsOf(schema), child => withReferences(child, spell))
  return target ? { $ref: spell(target), ...rest } : rest
}

/** Plain JSON Schema that has all its definitions under `$defs`. */
export function selfContained(schema: JsonSchema): JsonSchema {
  const definitions = definitionsIn([schema])
  const keys = new Map(definitions.map((each, index) => [each, `${each.name?.replace(/\W/g, '') ?? ''}_${index}`]))
  const plain = (each: JsonSchema): JsonSchema => withReferences(each, target => `#/$defs/${keys.get(target)}`)
  if (definitions.length === 0) return plain(schema)
  return { ...plain(schema), $defs: Object.fromEntries(definitions.map(each => [keys.get(each), plain(each.schema)])) }
}
