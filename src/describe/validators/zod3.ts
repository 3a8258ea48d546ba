// Zod 3 has no converter of its own.
import {
  allOf,
  anyOf,
  beforeTidying,
  constrain,
  DATE_TIME,
  enumOf,
  lengthOf,
  literally,
  NOTHING,
  objectOf,
  orNull,
  PARSED_DATE,
  patternOf,
  steadyValue,
  valuesOfEnum,
} from '../schemas/build.ts'
import type { JsonSchema } from '../types.ts'
import type { Library, Reading } from './library.ts'

interface Check {
  kind: string
  value?: unknown
  inclusive?: boolean
  regex?: RegExp
  local?: boolean
}

type Limit = { value: number } | null
type Inner = 'innerType' | 'type' | 'schema' | 'left' | 'right' | 'in' | 'out' | 'catchall' | 'valueType' | 'rest'

/** Each kind of schema has only some of these. */
interface Definition extends Record<Inner, Zod>, Record<'minLength' | 'maxLength' | 'exactLength', Limit> {
  typeName: string
  description?: string
  openapi?: { _internal?: { refId?: string }; metadata?: JsonSchema }
  checks: Check[]
  coerce?: boolean
  value: unknown
  values: Record<string, unknown>
  items: Zod[]
  options: Iterable<Zod> & { values(): Iterable<Zod> }
  unknownKeys: string
  effect: { type: string }
  shape(): Record<string, Zod>
  getter(): Zod
  defaultValue(): unknown
}

interface Zod {
  _def: Definition
}

const FORMATS: Record<string, string> = { email: 'email', url: 'uri', uuid: 'uuid', date: 'date', duration: 'duration' }

function keywordsOfText({ kind, value, regex, local }: Check): JsonSchema {
  if (kind === 'min') return { minLength: value }
  if (kind === 'max') return { maxLength: value }
  if (kind === 'length') return lengthOf('string', value, value)
  if (kind === 'regex') return { pattern: patternOf(regex) }
  if (kind === 'startsWith') return { pattern: `^${literally(value)}` }
  if (kind === 'endsWith') return { pattern: `${literally(value)}$` }
  if (kind === 'includes') return { pattern: literally(value) }
  return { format: kind === 'datetime' && !local ? 'date-time' : FORMATS[kind] }
}

function textOf({ checks }: Definition): JsonSchema {
  const schema = { type: 'string' }
  let isTidied = false
  for (const check of checks) {
    isTidied ||= /^(?:trim|toLowerCase|toUpperCase)$/.test(check.kind)
    const keywords = keywordsOfText(check)
    constrain(schema, isTidied ? beforeTidying(keywords) : keywords)
  }
  return schema
}

function numberOf({ checks }: Definition): JsonSchema {
  const schema = { type: 'number' }
  for (const { kind, value, inclusive } of checks) {
    if (kind === 'int') schema.type = 'integer'
    if (kind === 'min') constrain(schema, { [inclusive ? 'minimum' : 'exclusiveMinimum']: value })
    if (kind === 'max') constrain(schema, { [inclusive ? 'maximum' : 'exclusiveMaximum']: value })
    if (kind === 'multipleOf') constrain(schema, { multipleOf: value })
  }
  return schema
}

/** Zod's own `isOptional` would run the app's refinements. */
function isOptional({ _def: def }: Zod, depth = 0): boolean {
  const within = (inner: Zod): boolean => depth > 20 || isOptional(inner, depth + 1)
  const kind = def.typeName.slice(3)
  if (kind === 'Union') return [...def.options].some(within)
  if (kind === 'Intersection') return within(def.left) && within(def.right)
  if (kind === 'Lazy') return within(def.getter())
  if (kind === 'Literal') return def.value === undefined
  if (/^(?:Optional|Default|Catch|Any|Unknown|Undefined|Void)$/.test(kind)) return true
  if (def.coerce) return kind === 'Boolean'
  const inner = kind === 'Branded' ? def.type : (def.innerType ?? def.schema ?? def.in)
  return !!inner && within(inner)
}

function schemaOf(def: Definition, { read, direction }: Reading): JsonSchema {
  switch (def.typeName.slice(3)) {
    case 'String':
      return textOf(def)
    case 'Number':
      return numberOf(def)
    case 'BigInt':
      return { type: 'integer' }
    case 'Boolean':
      return { type: 'boolean' }
    case 'Null':
      return { type: 'null' }
    case 'Date':
      return def.coerce ? PARSED_DATE : DATE_TIME
    case 'Never':
    case 'Undefined':
      return NOTHING
    case 'Literal':
      return enumOf([def.value])
    case 'Enum':
    case 'NativeEnum':
      return enumOf(Array.isArray(def.values) ? def.values : valuesOfEnum(def.values))
    case 'Array': {
      const schema = { type: 'array', items: read(def.type) }
      constrain(schema, lengthOf('array', def.minLength?.value, def.maxLength?.value))
      constrain(schema, lengthOf('array', def.exactLength?.value, def.exactLength?.value))
      return schema
    }
    case 'Tuple': {
      const { items, rest } = def
      return { type: 'array', prefixItems: items.map(read), items: rest ? read(rest) : false, minItems: items.length }
    }
    case 'Object': {
      const fields = Object.entries(def.shape()).map(([name, inner]) => ({
        name,
        schema: read(inner),
        optional: isOptional(inner),
      }))
      if (def.catchall._def.typeName !== 'ZodNever') return objectOf(fields, read(def.catchall))
      return objectOf(fields, def.unknownKeys === 'strict' ? false : undefined)
    }
    case 'Record':
      return { type: 'object', additionalProperties: read(def.valueType) }
    case 'Union':
    case 'DiscriminatedUnion':
      return anyOf([...def.options.values()].map(read))
    case 'Intersection':
      return allOf([read(def.left), read(def.right)])
    case 'Nullable':
      return orNull(read(def.innerType))
    case 'Default':
      return { ...read(def.innerType), default: steadyValue(def.defaultValue) }
    case 'Optional':
    case 'Readonly':
      return read(def.innerType)
    case 'Branded':
      return read(def.type)
    case 'Lazy':
      return read(def.getter())
    case 'Pipeline':
      return read(direction === 'input' ? def.in : def.out)
    case 'Effects':
      return direction === 'output' && def.effect.type === 'transform' ? {} : read(def.schema)
    default:
      return {}
  }
}

export const zod3: Library<Zod> = {
  recognises: value => String(value._def?.typeName).startsWith('Zod'),
  isOptional: schema => isOptional(schema),
  nameOf: ({ _def }) => _def.openapi?._internal?.refId,
  convert({ _def: def }, reading) {
    const { description = def.description, example } = def.openapi?.metadata ?? {}
    return { ...schemaOf(def, reading), ...(!!description && { description }), ...(!!example && { example }) }
  },
}
