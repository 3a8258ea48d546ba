// What the app's documentation says of a value, filled in with what its validator says.
import type { JsonSchema } from '../types.ts'
import { fieldsOf, typesOf } from './build.ts'
import {
  isObject,
  isOpen,
  keywordsOf,
  listOf,
  referenceTo,
  resolved,
  selfContained,
  targetOf,
  type Definition,
} from './linked.ts'

const COMBINES = ['allOf', 'anyOf', 'oneOf', 'not']
const ONLY_WORDS = /^(?:description|title|examples?|default|deprecated)$/

const kindsOf = (schema: JsonSchema): string[] =>
  typesOf(schema).flatMap(type => (type === 'null' ? [] : type === 'integer' ? 'number' : type))

const isSame = (a: JsonSchema, b: JsonSchema): boolean =>
  JSON.stringify(selfContained(a)) === JSON.stringify(selfContained(b))

/** A schema that is only one other, or else null, as that other. */
function unwrapped(schema: JsonSchema): JsonSchema {
  const choices = listOf(schema.anyOf ?? schema.allOf).filter(choice => choice.type !== 'null')
  return choices.length === 1 && !schema.properties ? choices[0]! : schema
}

/** Every keyword of `stated` stands, and so does its word on whether each of its own properties is required. */
export function filledIn(
  stated: JsonSchema,
  derived: JsonSchema,
  open = new Map<Definition, Definition>(),
): JsonSchema {
  if (isOpen(derived)) return stated
  const target = targetOf(stated)
  if (target) {
    let extended = open.get(target)
    if (!extended) {
      extended = { name: target.name, schema: {}, isExtended: true }
      extended.schema = filledIn(target.schema, derived, new Map(open).set(target, extended))
      if (isSame(referenceTo(extended), referenceTo(target))) return stated
    }
    return { ...referenceTo(extended), ...keywordsOf(stated) }
  }
  if (Object.keys(stated).every(key => ONLY_WORDS.test(key))) return { ...derived, ...stated }
  const inner = unwrapped(stated)
  if (inner !== stated) {
    const key = stated.anyOf ? 'anyOf' : 'allOf'
    return {
      ...stated,
      [key]: listOf(stated[key]).map(part => (part === inner ? filledIn(part, derived, open) : part)),
    }
  }
  const more = resolved(unwrapped(derived))
  const [own, other] = [kindsOf(stated), kindsOf(more)]
  if (COMBINES.some(key => key in stated) || (own.length > 0 && other.length > 0 && own.join() !== other.join()))
    return stated

  const fillers = Object.entries(more).filter(
    ([key]) =>
      !(key in stated) &&
      key !== 'required' &&
      key !== 'title' &&
      (!COMBINES.includes(key) || !(stated.format || stated.properties)),
  )
  const result: JsonSchema = { ...stated, ...Object.fromEntries(fillers) }
  if (isObject(stated.items) && isObject(more.items)) result.items = filledIn(stated.items, more.items, open)
  // The values that the app lists are all that it says of them.
  if (stated.enum) return stated
  const fields = fieldsOf(more)
  if (fields.length === 0) return result
  const properties = new Map(Object.entries(isObject(stated.properties) ? stated.properties : {}))
  const required = [...listOf<string>(stated.required)]
  for (const { name, schema, optional } of fields) {
    const known = properties.get(name)
    if (known === undefined && !optional && !required.includes(name)) required.push(name)
    properties.set(name, known === undefined ? schema : isObject(known) ? filledIn(known, schema, open) : known)
  }
  return { ...result, properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) }
}
