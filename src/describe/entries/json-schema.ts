// Schemas as entries hold them: written out in full, so that people and filters can read them.
import { isObject, keywordsOf, listOf, mapChildren, targetOf, type Definition } from '../schemas/linked.ts'
import type { JsonSchema } from '../types.ts'

export { isObject }

const DEEPEST = 32
/** Types that all refer to each other would otherwise be written out along every way between them. */
const MOST_PARTS = 1000
const ORIGIN = Symbol('origin')

interface Origin {
  reference: JsonSchema
  /** As it was written out, to tell whether it has been changed since. */
  text: string
}

/** A copy of a linked schema with its references written out, but for those that lead in a circle. */
export function writtenOut(linked: JsonSchema): JsonSchema {
  let parts = 0
  function copy(schema: JsonSchema, around: Definition[]): JsonSchema {
    parts++
    const target = targetOf(schema)
    const own = mapChildren(keywordsOf(schema), child => copy(child, around))
    if (!target) return own
    const isCut = around.includes(target) || around.length > DEEPEST || parts > MOST_PARTS
    const whole = isCut ? { type: target.schema.type ?? 'object' } : copy(target.schema, [...around, target])
    const result = { ...(target.name && { title: target.name }), ...whole, ...own }
    return { ...result, [ORIGIN]: { reference: schema, text: JSON.stringify(result) } satisfies Origin }
  }
  return copy(linked, [])
}

/** Undoes `writtenOut` for every part that no comment or filter has changed. */
export function linkedAgain(schema: JsonSchema): JsonSchema {
  const origin: Origin | undefined = Reflect.get(schema, ORIGIN)
  return origin?.text === JSON.stringify(schema) ? origin.reference : mapChildren(keywordsOf(schema), linkedAgain)
}

/** A schema as a short type, such as `string[]` or `"asc" | "desc"`. */
export function typeOfSchema(schema: unknown): string | undefined {
  if (!isObject(schema)) return undefined
  const union = (types: unknown[]): string => [...new Set(types.map(type => type ?? 'any'))].join(' | ')
  if (Array.isArray(schema.enum)) return union(schema.enum.map(value => JSON.stringify(value)))
  if ('const' in schema) return JSON.stringify(schema.const)
  const choices = schema.anyOf ?? schema.oneOf
  if (Array.isArray(choices) && !schema.type) return union(choices.map(typeOfSchema))
  if (schema.allOf?.length === 1 && !schema.type) return typeOfSchema(schema.allOf[0])
  if (schema.type === 'array') return `${(typeOfSchema(schema.items) ?? 'any').replace(/^.* .*$/, '($&)')}[]`
  if (Array.isArray(schema.type))
    return union(schema.type.map(type => (type === 'null' ? type : typeOfSchema({ ...schema, type }))))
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
  // Of a choice between objects, each field is listed once, and is required if every choice needs it.
  const choices = listOf(schema.anyOf ?? schema.oneOf).filter(choice => choice.type !== 'null')
  const lists = choices.map(choice => propertiesOf(choice, { nested }, prefix))
  const chosen = lists.flat().map(({ name }) => {
    const variants = lists.map(list => list.find(property => property.name === name))
    const schemas = new Map(variants.flatMap(each => (each ? [[JSON.stringify(each.schema), each.schema]] : [])))
    const schema = schemas.size > 1 ? { anyOf: [...schemas.values()] } : [...schemas.values()][0]!
    return { name, schema, optional: variants.some(each => each?.optional ?? true) }
  })
  const properties = new Map<string, Property>()
  for (const property of [...merged, ...own, ...chosen]) {
    const known = properties.get(property.name)
    if (known) known.optional &&= property.optional
    else properties.set(property.name, property)
  }
  return [...properties.values()]
}

/** Changes a schema in place. `names` are as `propertiesOf` gives them. */
export function removeProperties(schema: unknown, names: string[], prefix = ''): void {
  if (!isObject(schema)) return
  removeProperties(schema.items, names, `${prefix.replace(/\.$/, '')}[].`)
  for (const part of [schema.allOf, schema.anyOf, schema.oneOf].flatMap(each => listOf(each)))
    removeProperties(part, names, prefix)
  if (Array.isArray(schema.required)) schema.required = schema.required.filter(name => !names.includes(prefix + name))
  for (const [name, inner] of Object.entries(schema.properties ?? {})) {
    if (names.includes(prefix + name)) delete schema.properties[name]
    else removeProperties(inner, names, `${prefix}${name}.`)
  }
}
