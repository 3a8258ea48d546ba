// The ways in which a new schema refuses what an old one took, or no longer hears it.
import type { JsonSchema } from '../types.ts'
import { fieldsOf, typesOf } from './build.ts'
import { isObject, listOf, resolved, targetOf, type Definition } from './linked.ts'

export interface Break {
  kind: 'required' | 'removed' | 'narrowed'
  /** Dotted, with `[]` for a list's items; empty for the whole. */
  field: string
  /** What has become of it, as the rest of a sentence. */
  text: string
}

const LOWER = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties']
const UPPER = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties']

const valuesOf = (schema: JsonSchema): string[] | undefined =>
  ('const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined))?.map(value => JSON.stringify(value))

function typesIn(schema: JsonSchema): string[] {
  const values = valuesOf(schema)?.map((text): unknown => JSON.parse(text))
  const ofValue = (value: unknown): string =>
    value === null ? 'null' : Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value
  return values ? [...new Set(values.map(ofValue))] : typesOf(schema)
}

/** One schema for each choice and each type, so that two ways to write a union compare alike. */
function choicesOf(given: JsonSchema, depth = 0): JsonSchema[] {
  const { anyOf, oneOf, allOf, ...own } = resolved(given)
  const parts = listOf(allOf).map(resolved)
  const common: JsonSchema = Object.assign({}, ...parts, own, parts.length > 0 && { allOf })
  const choices = depth < 8 ? listOf(anyOf ?? oneOf) : []
  if (choices.length > 0) {
    const withCommon = (choice: JsonSchema): JsonSchema => ({ ...common, ...resolved(choice), allOf: [common, choice] })
    return choices.flatMap(choice =>
      choicesOf(
        Object.keys(common).some(key => /^(?:type|properties)$/.test(key))
          ? { ...withCommon(choice), anyOf: undefined, oneOf: undefined }
          : choice,
        depth + 1,
      ),
    )
  }
  const types = typesIn(common)
  const valuesFor = (type: string): unknown[] | undefined =>
    valuesOf(common)
      ?.map((text): unknown => JSON.parse(text))
      .filter(value => typesIn({ const: value })[0] === type)
  const { const: _, ...rest } = common
  return types.length === 0 ? [common] : types.map(type => ({ ...rest, type, enum: valuesFor(type) }))
}

/** A bound as one number, whether or not it is exclusive. */
function boundOf(schema: JsonSchema, key: string): number {
  const sign = LOWER.includes(key) ? 1 : -1
  const step = schema.type === 'integer' ? 1 : 1e-9
  const [plain, exclusive] =
    sign > 0 ? [schema.minimum, schema.exclusiveMinimum] : [schema.maximum, schema.exclusiveMaximum]
  if (!key.endsWith('imum')) return sign * Number(schema[key] ?? (sign > 0 ? 0 : Infinity))
  return Math.max(sign * Number(plain ?? -sign * Infinity), sign * Number(exclusive ?? -sign * Infinity) + step)
}

function narrowings(before: JsonSchema, after: JsonSchema): string[] {
  const [old, now] = [valuesOf(before), valuesOf(after)]
  if (now) {
    const lost = old?.filter(value => !now.includes(value))
    if (!lost)
      return after.type === 'null' || (after.type === 'boolean' && now.length === 2)
        ? []
        : [`now takes only ${now.join(', ')}`]
    return lost.length > 0 ? [`no longer takes ${lost.join(', ')}`] : []
  }
  const applies = (key: string): boolean =>
    /imum$|multipleOf/.test(key)
      ? /number|integer/.test(`${after.type}`)
      : after.type === (key.endsWith('Items') ? 'array' : key.endsWith('Properties') ? 'object' : 'string')
  const said = (key: string): string =>
    `now has ${key} ${String(after[key])}${key in before ? ` (was ${String(before[key])})` : ''}`
  const tighter = [...LOWER, ...UPPER].filter(key => key in after && boundOf(after, key) > boundOf(before, key))
  const other = ['format', 'pattern', 'multipleOf', 'uniqueItems'].filter(
    key => after[key] && after[key] !== before[key],
  )
  // A library that names a format also spells it out, which says nothing more.
  const changed = other.filter(key =>
    key === 'multipleOf' ? Number(before[key]) % Number(after[key]) !== 0 : key !== 'pattern' || !after.format,
  )
  const isClosed = after.additionalProperties === false && before.additionalProperties !== false
  return [...[...tighter, ...changed].filter(applies).map(said), ...(isClosed ? ['no longer takes other fields'] : [])]
}

class Comparison {
  readonly #open = new Map<Definition, Set<Definition>>()

  of(before: JsonSchema, after: JsonSchema, field: string): Break[] {
    const [from, to] = [targetOf(before), targetOf(after)]
    if (from && to) {
      if (this.#open.get(from)?.has(to)) return []
      this.#open.set(from, new Set(this.#open.get(from)).add(to))
    }
    const [old, now] = [choicesOf(before), choicesOf(after)]
    const breaks = field.length > 300 ? [] : old.flatMap(choice => this.#ofChoice(choice, now, field, old))
    if (from && to) this.#open.get(from)!.delete(to)
    return [...new Map(breaks.map(each => [`${each.field} ${each.text}`, each])).values()]
  }

  #ofChoice(before: JsonSchema, choices: JsonSchema[], field: string, all: JsonSchema[]): Break[] {
    const takes = ({ type }: JsonSchema): boolean =>
      !type || type === before.type || (type === 'number' && before.type === 'integer')
    const fitting = choices.filter(takes)
    if (before.not) return []
    if (fitting.some(({ not }) => !not)) {
      // Values that one list held may now be spread over several.
      const values = fitting.every(choice => choice.enum)
        ? [{ type: before.type, enum: fitting.flatMap(choice => listOf(choice.enum)) }]
        : fitting
      return values.map(after => this.#ofSameType(before, after, field)).sort((a, b) => a.length - b.length)[0]!
    }
    const spelt = (list: JsonSchema[]): string =>
      [...new Set(list.map(({ type, not }) => (not ? 'nothing' : (type ?? 'anything'))))].join(' | ')
    // What was not described before is compared field by field with what is now.
    if (!before.type && choices.length === 1 && choices[0]!.type === 'object' && field === '')
      return this.#ofSameType(before, choices[0]!, field)
    return [{ kind: 'narrowed', field, text: `is now ${spelt(choices)} (was ${spelt(all)})` }]
  }

  #ofSameType(before: JsonSchema, after: JsonSchema, field: string): Break[] {
    const breaks = narrowings(before, after).map((text): Break => ({ kind: 'narrowed', field, text }))
    const inner = (name: string): string => (field ? `${field}.${name}` : name)
    const [old, now] = [before, after].map(schema => new Map(fieldsOf(schema).map(each => [each.name, each])))
    for (const { name, schema, optional } of now!.values()) {
      const known = old!.get(name)
      if (!optional && (known?.optional ?? true))
        breaks.push({ kind: 'required', field: inner(name), text: known ? 'is now required' : 'is new, and required' })
      if (known) breaks.push(...this.of(known.schema, schema, inner(name)))
    }
    // A value that may now be anything has lost no field.
    for (const name of after.properties || now!.size > 0 ? old!.keys() : [])
      if (!now!.has(name)) breaks.push({ kind: 'removed', field: inner(name), text: 'was removed' })
    const part = (schema: unknown): JsonSchema => (isObject(schema) ? schema : {})
    if (isObject(after.items)) breaks.push(...this.of(part(before.items), after.items, `${field}[]`))
    listOf(after.prefixItems).forEach((item, at) =>
      breaks.push(...this.of(part(listOf(before.prefixItems)[at] ?? before.items), item, `${field}[${at}]`)),
    )
    if (isObject(after.additionalProperties) && before.additionalProperties !== false)
      breaks.push(...this.of(part(before.additionalProperties), after.additionalProperties, inner('*')))
    if (isObject(after.contentSchema)) breaks.push(...this.of(part(before.contentSchema), after.contentSchema, field))
    return breaks
  }
}

/** Both are linked schemas. */
export const breaksBetween = (before: JsonSchema, after: JsonSchema): Break[] => new Comparison().of(before, after, '')
