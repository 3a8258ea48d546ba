// Classes with class-validator's decorators. Inheritance and Nest's mapped types are in its own store of rules.
import {
  anyOf,
  constrain,
  DATE_TIME,
  enumOf,
  objectOf,
  orNull,
  PARSED_DATE,
  steadyValue,
  valuesOfEnum,
  type Field,
} from '../schemas/build.ts'
import type { JsonSchema } from '../types.ts'
import { loadedModules, type Library, type Reading } from './library.ts'
import { textRule } from './text-rules.ts'

interface Rule {
  type: string
  name?: string
  propertyName: string
  constraints?: any[]
  constraintCls?: Function
  each?: boolean
  validateIf?: Function
}

interface RuleStore {
  getTargetValidationMetadatas(target: Function, schema: string, ...selection: unknown[]): Rule[]
  getTargetValidatorConstraints(constraint: Function | undefined): { name?: string }[]
}

interface TransformStore {
  findTypeMetadata(target: Function, name: string): DeclaredType | undefined
  findTransformMetadatas(target: Function, name: string, direction: number): unknown[]
  findExposeMetadata(target: Function, name: string): { options?: { name?: string } } | undefined
}

interface DeclaredType {
  typeFunction?(): Function
  options?: { discriminator?: { subTypes: { value: Function }[] } }
}

const PLAIN_TYPES = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Array, { type: 'array' }],
  [Date, DATE_TIME],
])

const RULES: Record<string, (...constraints: any[]) => JsonSchema> = {
  isString: () => ({ type: 'string' }),
  isNumber: () => ({ type: 'number' }),
  isInt: () => ({ type: 'integer' }),
  isBoolean: () => ({ type: 'boolean' }),
  isArray: () => ({ type: 'array' }),
  isObject: () => ({ type: 'object' }),
  isDate: () => PARSED_DATE,
  isEnum: members => enumOf(Array.isArray(members) ? members : valuesOfEnum(members)),
  isIn: values => (Array.isArray(values) ? enumOf(values) : {}),
  equals: value => enumOf([value]),
  min: minimum => ({ type: 'number', minimum }),
  max: maximum => ({ type: 'number', maximum }),
  isPositive: () => ({ type: 'number', exclusiveMinimum: 0 }),
  isNegative: () => ({ type: 'number', exclusiveMaximum: 0 }),
  arrayNotEmpty: () => ({ type: 'array', minItems: 1 }),
  arrayMinSize: minItems => ({ type: 'array', minItems }),
  arrayMaxSize: maxItems => ({ type: 'array', maxItems }),
  arrayUnique: () => ({ type: 'array', uniqueItems: true }),
}
const PLAIN_TO_CLASS = 0
const REFUSES_UNDEFINED = /^(?:isDefined|isNotEmpty|isNotEmptyObject|minDate|maxDate|isLatitude|isLongitude|isPort)$/

let olderStore: RuleStore | undefined

function ruleStore(): RuleStore | undefined {
  type Older = { getFromContainer?(type: unknown): RuleStore; MetadataStorage?: unknown }
  const shared: RuleStore | undefined = Reflect.get(globalThis, 'classValidatorMetadataStorage')
  if (shared || !('getMetadata' in Reflect)) return shared
  // Before 0.12 the store is in the package's container.
  const [older] = olderStore ? [] : loadedModules<Older>(/\/class-validator\/index\.js$/)
  return (olderStore ??= older?.getFromContainer?.(older.MetadataStorage))
}

function rulesOf(type: Function, { groups, always = false, strictGroups = false }: Reading['options'] = {}): Rule[] {
  const store = ruleStore()
  if (!store || !type.prototype) return []
  const selection = store.getTargetValidationMetadatas.length > 3 ? [always, strictGroups, groups] : [groups]
  return store.getTargetValidationMetadatas(type, '', ...selection).map(rule => ({
    ...rule,
    name: rule.name ?? store.getTargetValidatorConstraints(rule.constraintCls)[0]?.name ?? rule.type,
  }))
}

function apply(schema: JsonSchema, { name = '', constraints = [] }: Rule): boolean {
  const keywords = Object.hasOwn(RULES, name) ? RULES[name]!(...constraints) : textRule(name, constraints)
  constrain(
    schema,
    schema.type === 'integer' && keywords?.type === 'number' ? { ...keywords, type: 'integer' } : keywords,
  )
  return !!keywords || REFUSES_UNDEFINED.test(name)
}

/** What a class sets in a new instance holds wherever the caller sends nothing. */
function initialValue(type: Function, name: string): unknown {
  try {
    return Reflect.construct(type, [])[name]
  } catch {
    return undefined
  }
}

function fieldOf(type: Function, name: string, all: Rule[], stores: TransformStore[], reading: Reading): Field {
  const { options } = reading
  const conditions = all.filter(rule => rule.type === 'conditionalValidation')
  // `@IsOptional` is a condition too, and has a name only since 0.14.
  const isConditional = conditions.some(
    rule => rule.name !== 'isOptional' && !/!== null && [^]*!== undefined/.test(String(rule.constraints?.[0])),
  )
  const rules = all.filter(rule => !rule.validateIf)
  const designed = (Reflect as { getMetadata?: Function }).getMetadata?.('design:type', type.prototype, name)
  const declared = stores.map(store => store.findTypeMetadata(type, name)).find(Boolean)

  const own: JsonSchema = {}
  let each: JsonSchema = {}
  const demanding = rules.filter(rule => apply(rule.each ? each : own, rule))
  const nested = rules.find(rule => rule.type === 'nestedValidation')
  if (nested) {
    const classes = declared?.options?.discriminator?.subTypes.map(({ value }) => value) ?? [
      declared?.typeFunction?.() ?? designed,
    ]
    each = anyOf(
      classes.map(inner => (classValidator.recognises(Object(inner)) ? reading.read(inner) : { type: 'object' })),
    )
  }
  const isList =
    own.type === 'array' ||
    designed === Array ||
    (!own.type &&
      rules.some(rule => rule.each) &&
      designed !== String &&
      designed !== Number &&
      (!nested || !designed || designed === Object))
  let schema = isList
    ? { ...own, type: 'array', items: each }
    : nested
      ? each
      : { ...PLAIN_TYPES.get(own.type || each.type ? undefined : designed), ...each, ...own }
  if (schema.type === 'string' && rules.some(rule => rule.name === 'isNotEmpty')) constrain(schema, { minLength: 1 })
  // What `@Transform` does to a text is not known, and is mostly to tidy it.
  const isTidied =
    schema.type === 'string' &&
    stores.some(store => store.findTransformMetadatas(type, name, PLAIN_TO_CLASS).length > 0)
  if (isTidied) schema = { ...schema, pattern: undefined }
  if (isConditional || options.unenforced) schema = nested ? schema : { type: schema.type, items: schema.items }

  const isDefined = rules.some(rule => rule.name === 'isDefined')
  const skips = (more: unknown): boolean =>
    conditions.length > 0 || (!isDefined && !!(options.skipMissingProperties || more))
  const hasInitial = initialValue(type, name) !== undefined
  return {
    name: stores.map(store => store.findExposeMetadata(type, name)?.options?.name).find(Boolean) ?? name,
    schema: {
      ...(skips(options.skipNullProperties) ? orNull(schema) : schema),
      default: hasInitial ? steadyValue(() => initialValue(type, name)) : undefined,
    },
    optional: !!options.unenforced || skips(options.skipUndefinedProperties) || hasInitial || demanding.length === 0,
  }
}

export const classValidator: Library<Function> = {
  recognises: value => typeof value === 'function' && rulesOf(value).length > 0,
  nameOf: type => type.name,
  convert(type, reading) {
    const stores = loadedModules<{ defaultMetadataStorage: TransformStore }>(
      /\/class-transformer\/(?:cjs\/)?storage\.js$/,
    ).map(module => module.defaultMetadataStorage)
    const rules = rulesOf(type, reading.options)
    const fields = [...new Set(rules.map(rule => rule.propertyName))].map(name =>
      fieldOf(
        type,
        name,
        rules.filter(rule => rule.propertyName === name),
        stores,
        reading,
      ),
    )
    const { whitelist, forbidNonWhitelisted } = reading.options
    return objectOf(fields, whitelist && forbidNonWhitelisted ? false : undefined)
  },
}
