// Joi describes itself as plain data, in one dialect up to version 15 and in another since.
import type { ValidatorOptions } from '../../model/operation-schema.ts'
import {
  allOf,
  anyOf,
  beforeTidying,
  constrain,
  enumOf,
  isJson,
  lengthOf,
  NOTHING,
  objectOf,
  orNull,
  PARSED_DATE,
  patternOf,
} from '../schemas/build.ts'
import { isObject } from '../schemas/linked.ts'
import type { JsonSchema } from '../types.ts'
import type { Library, Reading } from './library.ts'

interface Rule {
  name: string
  args?: Record<string, any>
  arg?: any
  warn?: boolean
}

interface Branch {
  schema?: Description
  then?: Description
  otherwise?: Description
  switch?: Branch[]
}

interface Description extends Branch {
  type: string
  flags?: Record<string, any>
  description?: string
  examples?: unknown[]
  metas?: { className?: string }[]
  rules?: Rule[]
  preferences?: ValidatorOptions
  options?: ValidatorOptions
  allow?: unknown[]
  valids?: unknown[]
  keys?: Record<string, Description>
  children?: Record<string, Description>
  patterns?: { regex?: string; rule: Description }[]
  renames?: { to: string }[]
  dependencies?: { rel?: string; type?: string; key?: string | null; peers: string[] }[]
  items?: Description[]
  ordered?: Description[]
  matches?: Branch[]
  alternatives?: (Branch | Description)[]
  whens?: Branch[]
  link?: { ref?: { path: string[]; type?: string; ancestor?: string } }
  shared?: Description[]
  replacements?: unknown[]
  truthy?: unknown[]
  falsy?: unknown[]
}

interface Scope {
  reading: Reading
  options: ValidatorOptions
  /** The schemas around this one, outermost first, which a link may name. */
  around: Description[]
}

const FORMATS: Record<string, string> = { email: 'email', guid: 'uuid', uuid: 'uuid', uri: 'uri', hostname: 'hostname' }
const PATTERNS: Record<string, string> = {
  alphanum: '^[a-zA-Z0-9]+$',
  token: '^\\w+$',
  hex: '^(?:0[xX])?[a-fA-F0-9]+$',
}
const BOUNDS: Record<string, string> = {
  min: 'minimum',
  max: 'maximum',
  greater: 'exclusiveMinimum',
  less: 'exclusiveMaximum',
  multiple: 'multipleOf',
}

function regexOf(written: unknown): string | undefined {
  const [, source, flags] = /^\/([^]*)\/(\w*)$/.exec(String(written)) ?? []
  return source === undefined ? undefined : patternOf(new RegExp(source, flags))
}

function keywordsOf({ name, args = {}, arg }: Rule, type: string): JsonSchema {
  const limit = args.limit ?? args.base ?? arg
  if (type === 'number') {
    const sign = args.sign ?? name
    if (sign === 'positive' || sign === 'negative') return { [BOUNDS[sign === 'positive' ? 'greater' : 'less']!]: 0 }
    if (name === 'port') return { type: 'integer', minimum: 0, maximum: 65_535 }
    return name === 'integer' ? { type: name } : name in BOUNDS ? { [BOUNDS[name]!]: limit } : {}
  }
  if (!/^(?:string|array|object)$/.test(type) || args.encoding) return {}
  if (/^(?:min|max|length)$/.test(name))
    return lengthOf(type, name === 'max' ? undefined : limit, name === 'min' ? undefined : limit)
  if (name === 'unique') return { uniqueItems: args.comparator || arg?.comparator || arg?.path ? undefined : true }
  if (name === 'pattern' || name === 'regex')
    return (args.options ?? arg)?.invert ? {} : { pattern: regexOf(args.regex ?? arg?.pattern ?? arg) }
  if (name === 'isoDate') return PARSED_DATE
  const { allowRelative, relativeOnly, multiple } = args.options ?? arg ?? {}
  return allowRelative || relativeOnly || multiple ? {} : { format: FORMATS[name], pattern: PATTERNS[name] }
}

const outcomesOf = (branch: Branch): Description[] =>
  [branch.schema, branch.then, branch.otherwise, ...(branch.switch ?? []).flatMap(outcomesOf)].filter(each => !!each)

function isOptional({ flags, whens = [] }: Description, options: ValidatorOptions): boolean {
  const mayLoosen = whens.flatMap(outcomesOf).some(({ flags: then }) => (then?.presence ?? 'required') !== 'required')
  return mayLoosen || (flags?.presence ?? options.presence) !== 'required'
}

function objectSchema(description: Description, scope: Scope): JsonSchema {
  const { keys = description.children, flags = {}, patterns = [], renames = [], dependencies = [], whens } = description
  const fields = Object.entries(keys ?? {}).map(([name, inner]) => ({
    name,
    schema: convert(inner, scope),
    optional: isOptional(inner, scope.options) || renames.some(({ to }) => to === name),
  }))
  const { allowUnknown, stripUnknown } = scope.options
  const takesUnknown = flags.unknown ?? flags.allowUnknown ?? !!(allowUnknown || stripUnknown)
  const isClosed = keys && !takesUnknown && patterns.length + renames.length === 0 && !whens
  const schema = keys ? objectOf(fields, isClosed ? false : undefined) : { type: 'object' }
  const [pattern, another] = patterns
  if (pattern && !another && !takesUnknown && renames.length === 0)
    schema.additionalProperties = convert(pattern.rule, scope)
  // A default or a renamed key stands in for one that the caller did not send.
  const isPlain = (name: string): boolean => !name.includes('.') && keys?.[name]?.flags?.default === undefined
  const oneNeeded = dependencies
    .filter(({ rel, type, peers }) => /^x?or$/.test(rel ?? type ?? '') && peers.every(isPlain) && renames.length === 0)
    .map(({ peers }) => ({ anyOf: peers.map(name => ({ required: [name] })) }))
  return { ...schema, ...allOf(oneNeeded) }
}

function baseOf(description: Description, scope: Scope): JsonSchema {
  const { type, flags = {}, link, truthy = [], falsy = [] } = description
  if (type === 'object') return objectSchema(description, scope)
  if (type === 'string')
    return { type, minLength: description.rules?.some(rule => rule.args?.limit === 0) ? undefined : 1 }
  if (type === 'number') return { type }
  if (type === 'boolean')
    return [...truthy, ...falsy].some(value => value !== !!value)
      ? enumOf([true, false, ...truthy, ...falsy])
      : { type }
  if (type === 'binary') return { type: 'string' }
  if (type === 'date')
    return /^(?:javascript|unix)$/.test(flags.format ?? flags.timestamp) ? { type: 'number' } : PARSED_DATE
  if (type === 'array') {
    const items = (description.items ?? []).filter(item => item.flags?.presence !== 'forbidden')
    const isUniform = items.length > 0 && !description.ordered
    return { type, items: isUniform ? anyOf(items.map(item => convert(item, scope))) : undefined }
  }
  if (type === 'alternatives') {
    const branches = description.matches ?? description.alternatives ?? []
    // In the older dialect, a `when` that no branch answers leaves the value to the schema that it was called on.
    if ('base' in description) return {}
    const choices = branches.flatMap(branch => ('type' in branch ? [branch as Description] : outcomesOf(branch)))
    return choices.length > 0 ? anyOf(choices.map(choice => convert(choice, scope))) : {}
  }
  const { path = [], type: kind, ancestor } = link?.ref ?? {}
  const named = scope.around.flatMap(outer => [outer, ...(outer.shared ?? [])])
  const linked = kind === 'local' ? named.findLast(outer => outer.flags?.id === path.join('.')) : undefined
  const target = ancestor === 'root' && path.length === 0 ? scope.around[0] : linked
  return target ? convert(target, scope) : {}
}

function withRules(description: Description, scope: Scope): JsonSchema {
  const { type, flags = {}, rules = [], whens } = description
  const listed = (description.allow ?? description.valids ?? []).filter(value => !(isObject(value) && value.override))
  const schema = { ...baseOf(description, scope) }
  // A condition adds its rules to these, and may replace them or allow other values.
  const outcomes = (whens ?? []).flatMap(outcomesOf)
  if (outcomes.some(({ allow, flags: then }) => allow || then?.empty)) return {}
  if (outcomes.some(({ rules: more, keys }) => more || keys)) return { type: schema.type }
  if (flags.presence === 'forbidden' && !whens) return NOTHING
  if (flags.failover !== undefined) return {}

  const isTidied =
    !!description.replacements ||
    flags.trim ||
    flags.case ||
    rules.some(({ name }) => /^(?:trim|case|normalize)$/.test(name))
  const isOnly = flags.only || flags.allowOnly
  const isValue = (value: unknown): boolean => Object(value) !== value && !/^(?:ref|context):/.test(String(value))
  const values = [...listed, ...(flags.empty?.allow ?? flags.empty?.valids ?? [])]
  if (!values.every(isValue)) return isOnly && schema.type ? { type: schema.type } : {}
  if (isOnly) return flags.insensitive && type === 'string' ? { type } : enumOf(values)
  for (const rule of rules.filter(({ warn }) => !warn)) {
    const keywords = keywordsOf(rule, type)
    constrain(schema, isTidied ? beforeTidying(keywords) : keywords)
  }
  if (flags.truncate) delete schema.maxLength
  let others = values.filter(value => value !== null)
  if (others.includes('') && schema.minLength === 1 && !schema.format && !schema.pattern && !schema.anyOf) {
    delete schema.minLength
    others = others.filter(value => value !== '')
  }
  const single = flags.single ? [isObject(schema.items) ? schema.items : {}] : []
  const whole = anyOf([schema, ...single, ...(others.length > 0 ? [enumOf(others)] : [])])
  return values.includes(null) ? orNull(whole) : whole
}

function convert(description: Description, outer: Scope): JsonSchema {
  const { flags = {}, metas = [], examples } = description
  const name = metas.find(meta => meta.className)?.className ?? (description.type === 'object' ? flags.id : undefined)
  return outer.reading.once(description, name, () => {
    const options = { ...outer.options, ...description.options, ...description.preferences }
    const isPlainDefault = isJson(flags.default) && !flags.default?.special && !flags.default?.ref
    return {
      ...withRules(description, { ...outer, options, around: [...outer.around, description] }),
      default: isPlainDefault ? flags.default : undefined,
      description: flags.description ?? description.description,
      examples: isJson(examples) ? examples : undefined,
    }
  })
}

export const joi: Library<{ describe(): Description }> = {
  recognises: value =>
    typeof value.describe === 'function' &&
    (value.isJoi ? '_flags' in value : typeof value.$_validate === 'function') &&
    !('compile' in value),
  convert: (schema, reading) => convert(schema.describe(), { reading, options: reading.options, around: [] }),
}

/** Joi takes a plain object of schemas wherever it takes a schema. */
export const joiKeys: Library<Record<string, { describe(): Description }>> = {
  recognises(value) {
    const members = Object.getPrototypeOf(value) === Object.prototype ? Object.values(value) : []
    const isSchema = (member: unknown): boolean => isObject(member) && joi.recognises(member)
    // One that holds only objects is more likely a collection of schemas.
    return members.every(isSchema) && members.some(member => (member.type ?? member._type) !== 'object')
  },
  convert(schemas, reading) {
    const keys = Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, schema.describe()]))
    return convert({ type: 'object', keys }, { reading, options: reading.options, around: [] })
  },
}
