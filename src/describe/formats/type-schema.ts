import { isObject } from '../entries/json-schema.ts'
import type { JsonSchema, Param } from '../types.ts'

const JSON_TYPES = new Map([
  ...['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'].map(type => [type, type] as const),
  ['int', 'integer'],
  ['bool', 'boolean'],
])

/** The JSON Schema of a JSDoc type. One of the user's own types is known only by its name. */
export function schemaOfType(written: string | undefined): JsonSchema {
  const type = written?.trim().replace(/^\((.*)\)$/, '$1') ?? ''
  if (/^(?:|\*|any|unknown)$/.test(type)) return {}
  const choices = type.split(/\|(?![^(<{]*[)>}])/).map(choice => choice.trim())
  if (choices.every(choice => /^(['"]).*\1$/.test(choice)))
    return { type: 'string', enum: choices.map(choice => choice.slice(1, -1)) }
  if (choices.length > 1) return { anyOf: choices.map(schemaOfType) }
  const item = /^(.+)\[\]$|^Array\.?<(.+)>$/.exec(type)
  if (item) return { type: 'array', items: schemaOfType(item[1] ?? item[2]) }
  if (type === 'Date') return { type: 'string', format: 'date-time' }
  const known = JSON_TYPES.get(type.toLowerCase())
  return known ? { type: known } : { title: type }
}

export function schemaOfParam(param: Param): JsonSchema {
  const schema = param.schema ?? schemaOfType(param.type)
  // A placeholder's constraint says how it is spelt, and the comment what it means.
  if (param.in === 'path' && /^(?:integer|number)$/.test(param.type ?? '') && schema.type === 'string')
    return { type: param.type }
  return param.default === undefined ? schema : { ...schema, default: param.default }
}

/**
 * The schema of a body with these fields, whose names may be dotted. `declared` gives what the fields cannot say; a
 * property that has no field was filtered out, and is left out here too.
 */
export function schemaOfBody(
  fields: Param[],
  describe: (field: Param) => JsonSchema,
  declared?: JsonSchema,
): JsonSchema {
  const [whole] = fields
  if (!declared && fields.length === 1 && whole!.name === 'body')
    return { ...schemaOfParam(whole!), ...describe(whole!) }
  const byName = new Map(fields.map(field => [field.name, field]))

  function build(schema: JsonSchema, prefix: string, isPart = false): JsonSchema {
    const itemPrefix = `${prefix.replace(/\.$/, '')}[].`
    if (isObject(schema.items)) return { ...schema, items: build(schema.items, itemPrefix) }
    if (Array.isArray(schema.allOf)) return { ...schema, allOf: schema.allOf.map(part => build(part, prefix, true)) }
    const isDeclared = (name: string): boolean => isObject(schema.properties) && Object.hasOwn(schema.properties, name)
    const hasParent = (name: string): boolean => name.includes('.') && byName.has(prefix + name.split(/(?:\[\])?\./)[0])
    const isChild = (name: string): boolean => isDeclared(name) || (!isPart && !hasParent(name))
    const own = [...byName].flatMap(([name, field]) =>
      name.startsWith(prefix) && isChild(name.slice(prefix.length)) ? [field] : [],
    )
    if (own.length === 0 && !schema.properties) return schema
    const key = (field: Param): string => field.name.slice(prefix.length)
    const properties = own.map(field => [
      key(field),
      build({ ...schemaOfParam(field), ...describe(field) }, `${field.name}.`),
    ])
    const required = own.filter(field => !field.optional).map(key)
    return {
      type: 'object',
      ...schema,
      properties: Object.fromEntries(properties),
      required: required.length > 0 ? required : undefined,
    }
  }
  return build(declared ?? {}, '')
}
