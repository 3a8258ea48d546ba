import { isOptional } from '../entries/route-schema.ts'
import { isObject, propertiesOf } from '../entries/json-schema.ts'
import { schemaOfType } from '../schemas/jsdoc-type.ts'
import { IS_FIELD, type JsonSchema, type Param } from '../types.ts'

export function schemaOfParam(param: Param): JsonSchema {
  const schema = param.schema ?? schemaOfType(param.type)
  // A placeholder's constraint says how it is spelt, and the comment what it means.
  if (param.in === 'path' && /^(?:integer|number)$/.test(param.type ?? '') && schema.type === 'string')
    return { type: param.type }
  return param.default === undefined ? schema : { ...schema, default: param.default }
}

/** Whether no comment or filter has added to the fields that a schema gave. */
function saysTheSame(schema: JsonSchema, fields: Param[]): boolean {
  const properties = propertiesOf(schema, { nested: true })
  return (
    properties.length === fields.length &&
    properties.every((property, index) => {
      const { name, optional, doc, tags, default: fallback, schema: own } = fields[index]!
      const { description = '', deprecated, default: declared } = property.schema
      return (
        name === property.name &&
        optional === isOptional(property) &&
        doc === description &&
        tags.length === Number(deprecated === true) &&
        fallback === declared &&
        (own === property.schema || JSON.stringify(own) === JSON.stringify(property.schema))
      )
    })
  )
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
  if (!declared && fields.length === 1 && whole!.name === 'body' && !whole![IS_FIELD])
    return { ...schemaOfParam(whole!), ...describe(whole!) }
  if (declared && saysTheSame(declared, fields)) return declared
  const byName = new Map(fields.map(field => [field.name, field]))

  function build(schema: JsonSchema, prefix: string, isPart = false): JsonSchema {
    const itemPrefix = `${prefix.replace(/\.$/, '')}[].`
    if (isObject(schema.items)) return { ...schema, items: build(schema.items, itemPrefix) }
    if (Array.isArray(schema.allOf)) return { ...schema, allOf: schema.allOf.map(part => build(part, prefix, true)) }
    // The fields of a choice are those of all its members together, and cannot be shared out again.
    if (!schema.properties && (schema.anyOf || schema.oneOf)) return schema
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
