// Small constructors for the schemas that validators are turned into.
import type { JsonSchema } from '../types.ts'
import { isObject, isOpen, listOf, resolved, targetOf } from './linked.ts'

export interface Field {
  name: string
  schema: JsonSchema
  optional: boolean
}

export const NOTHING: JsonSchema = { not: {} }
export const DATE_TIME: JsonSchema = { type: 'string', format: 'date-time' }
export const BINARY: JsonSchema = { type: 'string', format: 'binary' }
/** A date that is parsed from text may have a time or not. */
export const PARSED_DATE: JsonSchema = { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] }

export const typesOf = ({ type }: JsonSchema): string[] => (type === undefined ? [] : [type as string].flat())

export function isJson(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isJson)
  if (isObject(value)) return Object.getPrototypeOf(value) === Object.prototype && Object.values(value).every(isJson)
  return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)
}

/** A default, unless it is made anew for each request, as a time or an id is. */
export function steadyValue(make: () => unknown): unknown {
  try {
    const value = make()
    const isClock = typeof value === 'number' ? value > 1e9 : /^\d{4}-\d\d-\d\dT/.test(String(value))
    return isJson(value) && !isClock && JSON.stringify(value) === JSON.stringify(make()) ? value : undefined
  } catch {
    return undefined
  }
}

export function objectOf(fields: Field[], additionalProperties?: JsonSchema | false): JsonSchema {
  const required = fields.filter(({ optional }) => !optional).map(({ name }) => name)
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(({ name, schema }) => [name, schema])),
    ...(required.length > 0 && { required }),
    ...(additionalProperties !== undefined && { additionalProperties }),
  }
}

export function enumOf(given: unknown[]): JsonSchema {
  const values = [...new Set(given.filter(value => value !== undefined))]
  if (!values.every(isJson)) return {}
  if (values.length === 0) return NOTHING
  const types = new Set(values.map(value => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value)))
  return { type: types.size === 1 ? [...types][0] : [...types], enum: values }
}

/** The values of a TypeScript enum, whose object also maps each number back to its name. */
export const valuesOfEnum = (members: Record<string, unknown>): unknown[] =>
  Object.values(members).filter(value => typeof members[String(value)] !== 'number' || typeof value === 'number')

export function anyOf(choices: JsonSchema[]): JsonSchema {
  if (choices.some(isOpen)) return {}
  if (choices.every(({ enum: values }) => Array.isArray(values)))
    return enumOf(choices.flatMap(choice => listOf(choice.enum)))
  return choices.length === 1 ? choices[0]! : { anyOf: choices }
}

export function allOf(given: JsonSchema[]): JsonSchema {
  const parts = given.filter(part => !isOpen(part))
  if (parts.length < 2) return parts[0] ?? {}
  const isBare = (part: JsonSchema): boolean =>
    part.type === 'object' &&
    !targetOf(part) &&
    Object.keys(part).every(key => /^(?:type|properties|required)$/.test(key))
  // Objects that take other keys too read better as one.
  return parts.every(isBare) ? objectOf(fieldsOf({ allOf: parts })) : { allOf: parts }
}

export function orNull(schema: JsonSchema): JsonSchema {
  const types = typesOf(schema)
  if (isOpen(schema) || (types.includes('null') && !schema.enum)) return schema
  const isComposite = targetOf(schema) || ['allOf', 'oneOf', 'not', 'const'].some(key => key in schema)
  const choices = listOf(schema.anyOf)
  if (isComposite || (types.length === 0 && choices.length === 0 && !schema.enum))
    return { anyOf: [schema, { type: 'null' }] }
  return {
    ...schema,
    ...(types.length > 0 && { type: [...new Set([...types, 'null'])] }),
    ...(Array.isArray(schema.enum) && { enum: [...new Set([...schema.enum, null])] }),
    ...(choices.some(choice => choice.type) && { anyOf: [...choices, { type: 'null' }] }),
  }
}

/** A regular expression as JSON Schema reads one: with the flag `u` and no other. Nothing where that would change it. */
export function patternOf(regex: unknown): string | undefined {
  if (regex instanceof RegExp && /[imsv]/.test(regex.flags)) return undefined
  const source = regex instanceof RegExp ? regex.source : regex
  if (typeof source !== 'string') return undefined
  const unescaped = source.replace(/\\(.)/g, (whole, char: string) =>
    char === '-' ? '\\x2d' : /[\w^$\\.*+?()[\]{}|/]/.test(char) && char !== '_' ? whole : char,
  )
  return [source, unescaped].find(candidate => {
    try {
      return new RegExp(candidate, 'u')
    } catch {
      return false
    }
  })
}

export const literally = (text: unknown): string => String(text).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')

/** Adds a rule's keywords to a schema. Of two bounds the tighter holds, and of two patterns both. */
export function constrain(schema: JsonSchema, keywords: JsonSchema | undefined): void {
  for (const [key, value] of Object.entries(keywords ?? {})) {
    const known = schema[key]
    const bound = /^(?:exclusiveM|m)(in|ax)/.exec(key)?.[1]
    if (value === undefined || (bound && !Number.isFinite(value))) continue
    if (bound && typeof known === 'number') schema[key] = (bound === 'in' ? Math.max : Math.min)(known, value as number)
    else if (key === 'pattern' && known && known !== value) schema.allOf = [...listOf(schema.allOf), { pattern: value }]
    // Validators round where JSON Schema divides exactly, and would refuse 0.07 as a multiple of 0.01.
    else if (key !== 'multipleOf' || Number.isInteger(value)) schema[key] = value
  }
}

/** Bounds on the length of a text, a list or an object. */
export function lengthOf(type: unknown, min: unknown, max: unknown): JsonSchema {
  const unit = type === 'array' ? 'Items' : type === 'object' ? 'Properties' : 'Length'
  return { [`min${unit}`]: min === 0 ? undefined : min, [`max${unit}`]: max }
}

/** What is still true of a text's rules where they apply only after it has been trimmed or has changed its case. */
export function beforeTidying({ minLength, maxLength, format }: JsonSchema): JsonSchema {
  // These hold for the text without its padding, which is what a caller should send.
  return { minLength, maxLength, format }
}

/** The fields of an object, with those of the schemas that it is made of. */
export function fieldsOf(given: JsonSchema, depth = 0): Field[] {
  const schema = resolved(given)
  const required = listOf<string>(schema.required)
  const own = Object.entries(isObject(schema.properties) ? schema.properties : {}).map(([name, inner]) => ({
    name,
    schema: isObject(inner) ? inner : {},
    optional: !required.includes(name),
  }))
  const inherited = depth < 8 ? listOf(schema.allOf).flatMap(part => fieldsOf(part, depth + 1)) : []
  const fields = new Map<string, Field>()
  for (const field of [...inherited, ...own]) {
    const known = fields.get(field.name)
    const optional = field.optional && (known?.optional ?? true) && !required.includes(field.name)
    fields.set(field.name, { name: field.name, schema: allOf([known?.schema ?? {}, field.schema]), optional })
  }
  return [...fields.values()]
}
