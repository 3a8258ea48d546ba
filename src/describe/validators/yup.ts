import {
  beforeTidying,
  constrain,
  enumOf,
  lengthOf,
  objectOf,
  orNull,
  PARSED_DATE,
  patternOf,
  steadyValue,
} from '../schemas/build.ts'
import type { JsonSchema } from '../types.ts'
import type { Library, Reading } from './library.ts'

interface Test {
  name?: string
  params?: Partial<Record<'min' | 'max' | 'more' | 'less' | 'length' | 'regex', unknown>>
}

interface Yup {
  type: string
  spec?: {
    optional?: boolean
    presence?: string
    nullable?: boolean
    default?: unknown
    strict?: boolean
    types?: Yup[]
    meta?: JsonSchema
  }
  tests?: { OPTIONS?: Test }[]
  conditions?: unknown[]
  fields?: Record<string, Yup>
  innerType?: Yup
  builder?(): Yup
  _whitelist?: { describe(): unknown[] }
  isValidSync(value: unknown): boolean
}

const FORMATS: Record<string, string> = { email: 'email', url: 'uri-reference', uuid: 'uuid', datetime: 'date-time' }

function keywordsOf({ name = '', params = {} }: Test, type: string): JsonSchema {
  const { min, max, more, less, length, regex } = params
  if (type === 'number')
    return {
      type: name === 'integer' ? name : undefined,
      minimum: min,
      maximum: max,
      exclusiveMinimum: more,
      exclusiveMaximum: less,
    }
  if (type !== 'string' && type !== 'array') return {}
  if (name === 'required') return type === 'string' ? { minLength: 1 } : {}
  if (name in FORMATS) return { format: FORMATS[name] }
  return { ...lengthOf(type, min ?? length, max ?? length), pattern: patternOf(regex) }
}

/** What a lazy schema stands for, unless that depends on the value. */
const settled = (schema: Yup): Yup | undefined =>
  schema.type !== 'lazy' ? schema : schema.builder?.length === 0 ? schema.builder() : undefined

function isOptional(given: Yup): boolean {
  const { spec, conditions, type, fields = {} } = settled(given) ?? {}
  if (!spec || conditions?.length || spec.default !== undefined) return true
  // A missing object is built from its fields' defaults, and then checked.
  if (type === 'object' && !('default' in spec) && !spec.strict && Object.keys(fields).length > 0)
    return Object.values(fields).every(field => field.type === 'lazy' || isOptional(field))
  return spec.optional ?? spec.presence !== 'required'
}

function baseOf({ type, fields = {}, innerType, spec, tests = [] }: Yup, { read, options }: Reading): JsonSchema {
  if (type === 'date') return PARSED_DATE
  if (type === 'array') return { type, items: innerType && read(innerType) }
  if (type === 'tuple') {
    const types = spec?.types ?? []
    return { type: 'array', prefixItems: types.map(read), items: false, minItems: types.length }
  }
  if (type !== 'object') return /^(?:string|number|boolean)$/.test(type) ? { type } : {}
  // Unless it is strict, `noUnknown` drops unknown keys before it looks for them.
  const isClosed = tests.some(({ OPTIONS: { name } = {} }) =>
    name === 'exact' ? !options.stripUnknown : name === 'noUnknown' && (spec?.strict || options.strict),
  )
  const own = Object.entries(fields).filter(([, field]) => '__isYupSchema__' in field)
  return objectOf(
    own.map(([name, field]) => ({ name, schema: read(field), optional: isOptional(field) })),
    isClosed && own.length === Object.keys(fields).length ? false : undefined,
  )
}

export const yup: Library<Yup> = {
  recognises: value => value.__isYupSchema__ === true,
  convert(given, reading) {
    if (given.type === 'lazy') return reading.read(settled(given) ?? {})
    const { type, spec = {}, conditions } = given
    const schema = { ...baseOf(given, reading) }
    // `when` may replace every rule.
    if (conditions?.length) return schema.type ? orNull({ type: schema.type }) : {}
    const tests = (given.tests ?? []).map(test => test.OPTIONS ?? {})
    const isTidied = tests.some(({ name }) => name === 'trim' || name === 'string_case')
    for (const test of tests) {
      const keywords = keywordsOf(test, type)
      // `excludeEmptyString` is kept nowhere that can be read.
      if (
        keywords.pattern &&
        !tests.some(({ name }) => name === 'required') &&
        !new RegExp(`${keywords.pattern}`).test('')
      )
        keywords.pattern = `^$|${keywords.pattern}`
      constrain(schema, isTidied ? beforeTidying(keywords) : keywords)
    }
    const allowed = given._whitelist?.describe() ?? []
    if (allowed.length > 0 && allowed.every(value => Object(value) !== value)) constrain(schema, enumOf(allowed))
    const fallback = spec.default
    return {
      ...(spec.nullable ? orNull(schema) : schema),
      default: steadyValue(typeof fallback === 'function' ? () => fallback() : () => fallback),
      description: spec.meta?.description,
    }
  },
}
