// Valibot's converter is a package of its own, which few apps install.
import {
  allOf,
  anyOf,
  beforeTidying,
  BINARY,
  constrain,
  DATE_TIME,
  enumOf,
  lengthOf,
  literally,
  NOTHING,
  objectOf,
  orNull,
  patternOf,
  steadyValue,
} from '../schemas/build.ts'
import type { JsonSchema } from '../types.ts'
import type { Library, Reading } from './library.ts'

interface Action {
  kind: 'schema' | 'validation' | 'transformation' | 'metadata'
  type: string
  requirement?: unknown
  description?: string
  title?: string
  pipe?: Action[]
}

/** Each kind of schema has only some of these. */
interface Valibot extends Action, Record<'wrapped' | 'item' | 'value' | 'rest', Valibot> {
  entries: Record<string, Valibot>
  items: Valibot[]
  options: unknown[]
  literal: unknown
  default?: unknown
  getter(): Valibot
}

const FORMATS: Record<string, string> = {
  email: 'email',
  rfc_email: 'email',
  url: 'uri',
  uuid: 'uuid',
  iso_date: 'date',
  iso_timestamp: 'date-time',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
}
const BOUNDS: Record<string, string> = {
  min_value: 'minimum',
  max_value: 'maximum',
  gt_value: 'exclusiveMinimum',
  lt_value: 'exclusiveMaximum',
  multiple_of: 'multipleOf',
}

function keywordsOf({ type: rule, requirement }: Action, type: unknown): JsonSchema {
  if (rule === 'integer' || rule === 'safe_integer') return { type: 'integer' }
  if (rule === 'non_empty') return lengthOf(type, 1, undefined)
  if (rule === 'min_length') return lengthOf(type, requirement, undefined)
  if (rule === 'max_length') return lengthOf(type, undefined, requirement)
  if (rule === 'length') return lengthOf(type, requirement, requirement)
  if (type !== 'string') return rule in BOUNDS && type !== 'array' ? { [BOUNDS[rule]!]: requirement } : {}
  if (rule === 'starts_with') return { pattern: `^${literally(requirement)}` }
  if (rule === 'ends_with') return { pattern: `${literally(requirement)}$` }
  if (rule === 'includes') return { pattern: literally(requirement) }
  if (rule in FORMATS) return { format: FORMATS[rule] }
  return requirement instanceof RegExp && rule !== 'emoji' ? { pattern: patternOf(requirement) } : {}
}

const isOptional = (schema: Valibot): boolean =>
  'fallback' in schema ||
  /^(?:optional|exact_optional|nullish)$/.test(schema.type) ||
  (schema.type === 'nullable' && isOptional(schema.wrapped))

function baseOf(schema: Valibot, { read }: Reading): JsonSchema {
  const { type, rest } = schema
  if (/^(?:string|number|boolean|null)$/.test(type)) return { type }
  if (type.includes('object')) {
    const fields = Object.entries(schema.entries).map(([name, inner]) => ({
      name,
      schema: read(inner),
      optional: isOptional(inner),
    }))
    return objectOf(fields, rest ? read(rest) : type === 'strict_object' ? false : undefined)
  }
  if (type.includes('tuple')) {
    const items = rest ? read(rest) : type === 'strict_tuple' ? false : undefined
    const minItems = schema.items.findLastIndex(item => !isOptional(item)) + 1
    return { type: 'array', prefixItems: schema.items.map(read), items, minItems }
  }
  if (schema.wrapped) {
    const inner = /^null(?:able|ish)$/.test(type) ? orNull(read(schema.wrapped)) : read(schema.wrapped)
    const given = schema.default
    return { ...inner, default: steadyValue(typeof given === 'function' ? () => given() : () => given) }
  }
  if (type === 'array') return { type, items: read(schema.item) }
  if (type === 'record') return { type: 'object', additionalProperties: read(schema.value) }
  if (type === 'literal') return enumOf([schema.literal])
  if (type === 'picklist' || type === 'enum') return enumOf(schema.options)
  if (type === 'union' || type === 'variant') return anyOf(schema.options.map(read))
  if (type === 'intersect') return allOf(schema.options.map(read))
  // One that looks at the value may give another schema for each.
  if (type === 'lazy') return schema.getter.length === 0 ? read(schema.getter()) : {}
  return { date: DATE_TIME, file: BINARY, blob: BINARY, never: NOTHING }[type] ?? {}
}

const stepsOf = ({ pipe }: Action): Action[] => (pipe ? [...stepsOf(pipe[0]!), ...pipe.slice(1)] : [])

export const valibot: Library<Valibot> = {
  recognises: value => value.kind === 'schema' && typeof value.reference === 'function',
  isOptional,
  convert(given, reading) {
    if ('fallback' in given) return {}
    const schema = { ...baseOf(given, reading) }
    let state: 'as sent' | 'tidied' | 'changed' = 'as sent'
    for (const step of stepsOf(given)) {
      if (step.kind === 'metadata') constrain(schema, { description: step.description, title: step.title })
      else if (state === 'changed') continue
      else if (step.kind === 'transformation' && step.type !== 'brand' && step.type !== 'readonly')
        state = /^(?:trim|to_(?:lower|upper)_case)/.test(step.type) ? 'tidied' : 'changed'
      else if (step.kind === 'validation') {
        const keywords = keywordsOf(step, schema.type)
        constrain(schema, state === 'tidied' ? beforeTidying(keywords) : keywords)
      }
    }
    return state === 'changed' && reading.direction === 'output' ? {} : schema
  },
}
