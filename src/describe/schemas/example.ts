// A value that a schema takes, for a reader to start from.
import { valuesFor } from '../../model/parameter-values.ts'
import type { JsonSchema } from '../types.ts'
import { fieldsOf, typesOf } from './build.ts'
import { isObject, listOf, resolved, targetOf, type Definition } from './linked.ts'

const DEEPEST = 8
const LONGEST = 256
const BY_FORMAT: Record<string, string> = {
  email: 'ada@example.com',
  uri: 'https://example.com/',
  'uri-reference': 'https://example.com/',
  url: 'https://example.com/',
  hostname: 'example.com',
  uuid: '123e4567-e89b-42d3-a456-426614174000',
  'date-time': '2024-01-31T09:30:00Z',
  date: '2024-01-31',
  time: '09:30:00Z',
  duration: 'P1D',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  password: 'Example-password-1',
}

function textFor({ format, pattern, minLength = 0, maxLength = LONGEST }: JsonSchema): string {
  const sized = (text: string): string =>
    text.padEnd(Math.min(Number(minLength), LONGEST), 'x').slice(0, Number(maxLength))
  if (Object.hasOwn(BY_FORMAT, String(format))) return BY_FORMAT[String(format)]!
  if (typeof pattern !== 'string') return sized('text')
  const candidates = ['text', ...valuesFor(pattern), ...valuesFor(undefined)].flatMap(text => [text, sized(text)])
  return candidates.find(text => text === sized(text) && new RegExp(pattern, 'u').test(text)) ?? sized('text')
}

function numberFor(schema: JsonSchema): number {
  const {
    minimum = -Infinity,
    maximum = Infinity,
    exclusiveMinimum = -Infinity,
    exclusiveMaximum = Infinity,
    multipleOf = 1,
  } = schema as Record<string, number>
  const [low, high] = [Math.max(minimum, exclusiveMinimum), Math.min(maximum, exclusiveMaximum)]
  const above = Math.ceil(low / multipleOf) * multipleOf
  const below = Math.floor(high / multipleOf) * multipleOf
  const fits = (value: number): boolean =>
    value >= low && value <= high && value > exclusiveMinimum && value < exclusiveMaximum
  return [multipleOf, above, above + multipleOf, below, below - multipleOf].find(fits) ?? (low + high) / 2
}

/** `undefined` where there is no such value, or where a schema would have to hold itself again. */
export function exampleOf(given: JsonSchema, around: (Definition | undefined)[] = []): unknown {
  const target = targetOf(given)
  if (around.length > DEEPEST || (target && around.includes(target))) return undefined
  const inside = (inner: unknown): unknown => (isObject(inner) ? exampleOf(inner, [...around, target]) : undefined)
  const schema = resolved(given)
  const stated = [schema.example, listOf(schema.examples)[0], schema.default, schema.const, listOf(schema.enum)[0]]
  if (stated.some(value => value !== undefined)) return stated.find(value => value !== undefined)
  if (schema.not) return undefined
  const { anyOf, oneOf, ...common } = schema
  const fields = fieldsOf(schema).filter(field => !field.schema.readOnly)
  if (fields.length > 0) {
    const entries = fields.map(({ name, schema: inner }) => [name, inside(inner)])
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
  }
  const choices = listOf(anyOf ?? oneOf ?? schema.allOf)
  if (choices.length > 0)
    return choices.map(choice => inside({ ...common, allOf: undefined, ...choice })).find(value => value !== undefined)
  const [type] = typesOf(schema)
  if (type === 'array') {
    if (schema.prefixItems) return listOf(schema.prefixItems).map(inside)
    const item = schema.maxItems === 0 ? undefined : inside(schema.items)
    return item === undefined ? [] : Array.from({ length: Math.min(Number(schema.minItems ?? 1) || 1, 20) }, () => item)
  }
  if (type === 'number' || type === 'integer') return numberFor(schema)
  return type === 'boolean' ? true : type === 'null' ? null : type === 'object' ? {} : textFor(schema)
}
