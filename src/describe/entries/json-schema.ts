import type { JsonSchema } from '../types.ts'

const DEEPEST = 32
/** Types that all refer to each other would otherwise be written out along every way between them. */
const MOST_PARTS = 1000
const HOLDS_SCHEMA =
  /^(?:items|prefixItems|additionalProperties|contains|not|if|then|else|propertyNames|(?:all|any|one)Of)$/
const HOLDS_NAMED_SCHEMAS = /^(?:properties|patternProperties|dependentSchemas)$/
const ONLY_FOR_REFERENCES = /^(?:\$id|\$schema|\$anchor|\$defs|definitions|components|\$ref)$/

export const isObject = (value: unknown): value is Record<string, any> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

/** The JSON Schema behind a schema builder's object. */
function unwrap(schema: Record<string, any>): Record<string, any> {
  if (!('~standard' in schema)) return schema.valueOf?.() ?? schema
  try {
    return schema['~standard'].jsonSchema.input({ target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } })
  } catch {
    // The library cannot say it in JSON Schema, which leaves the value open.
    return {}
  }
}

/** A copy that stands alone: its references are written out, but for those that lead in a circle or elsewhere. */
export function standaloneSchema(given: unknown): JsonSchema {
  if (!isObject(given)) return {}
  const root = unwrap(given)
  const above: unknown[] = []
  let parts = 0
  const lookUp = (ref: string): unknown =>
    /^#(?:\/|$)/.test(ref)
      ? ref
          .split('/')
          .slice(1)
          .reduce((found, key) => found?.[key], root)
      : undefined

  function copy(schema: unknown): unknown {
    if (Array.isArray(schema)) return schema.map(copy)
    if (!isObject(schema)) return schema
    if (above.includes(schema) || above.length > DEEPEST) return { type: schema.type ?? 'object' }
    above.push(schema)
    const { $ref: ref } = schema
    const result: JsonSchema = {}
    if (typeof ref === 'string') {
      const target = parts < MOST_PARTS ? copy(lookUp(ref)) : undefined
      const name = /^#\/components\/schemas\/([^/]+)$/.exec(ref)?.[1]
      if (name || !target) result.title = name ?? ref.replace(/#$/, '')
      Object.assign(result, target)
    }
    parts++
    for (const [key, value] of Object.entries(schema)) {
      if (ONLY_FOR_REFERENCES.test(key) || typeof value === 'function' || value === undefined) continue
      if (HOLDS_NAMED_SCHEMAS.test(key) && isObject(value)) {
        result[key] = Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, copy(inner)]))
      } else if (HOLDS_SCHEMA.test(key))
        result[key === 'items' && Array.isArray(value) ? 'prefixItems' : key] = copy(value)
      else if (key !== 'nullable') result[key] = value
    }
    if (schema.nullable === true && typeof result.type === 'string') result.type = [result.type, 'null']
    above.pop()
    return result
  }
  return copy(root) as JsonSchema
}

/** A schema as a short type, such as `string[]` or `"asc" | "desc"`. */
export function typeOfSchema(schema: unknown): string | undefined {
  if (!isObject(schema)) return undefined
  const union = (types: unknown[]): string => [...new Set(types.map(type => type ?? 'any'))].join(' | ')
  if (Array.isArray(schema.enum)) return union(schema.enum.map(value => JSON.stringify(value)))
  if ('const' in schema) return JSON.stringify(schema.const)
  const choices = schema.anyOf ?? schema.oneOf
  if (Array.isArray(choices)) return union(choices.map(typeOfSchema))
  if (schema.type === 'array') return `${(typeOfSchema(schema.items) ?? 'any').replace(/^.* .*$/, '($&)')}[]`
  if (Array.isArray(schema.type)) return union(schema.type)
  return schema.type === 'object' || schema.type === undefined ? (schema.title ?? schema.type) : String(schema.type)
}

export interface Property {
  /** Dotted where it is nested, with `[]` for a list's items. */
  name: string
  schema: JsonSchema
  optional: boolean
}

export function propertiesOf(schema: unknown, { nested }: { nested: boolean }, prefix = ''): Property[] {
  if (!isObject(schema)) return []
  if (nested && schema.items) return propertiesOf(schema.items, { nested }, `${prefix.replace(/\.$/, '')}[].`)
  const merged = Array.isArray(schema.allOf) ? schema.allOf.flatMap(part => propertiesOf(part, { nested }, prefix)) : []
  const own = Object.entries(schema.properties ?? {}).flatMap(([name, inner]) => [
    { name: prefix + name, schema: isObject(inner) ? inner : {}, optional: !schema.required?.includes?.(name) },
    ...(nested ? propertiesOf(inner, { nested }, `${prefix}${name}.`) : []),
  ])
  return [...merged, ...own]
}

/** Changes a schema in place. `names` are as `propertiesOf` gives them. */
export function removeProperties(schema: unknown, names: string[], prefix = ''): void {
  if (!isObject(schema)) return
  removeProperties(schema.items, names, `${prefix.replace(/\.$/, '')}[].`)
  for (const part of Array.isArray(schema.allOf) ? schema.allOf : []) removeProperties(part, names, prefix)
  if (Array.isArray(schema.required)) schema.required = schema.required.filter(name => !names.includes(prefix + name))
  for (const [name, inner] of Object.entries(schema.properties ?? {})) {
    if (names.includes(prefix + name)) delete schema.properties[name]
    else removeProperties(inner, names, `${prefix}${name}.`)
  }
}
