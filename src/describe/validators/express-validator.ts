// express-validator's chains. Each checks some fields of a request, as text.
import type { RequestPart } from '../../model/operation-schema.ts'
import { closedOver } from '../../process/inspector.ts'
import { anyOf, beforeTidying, constrain, enumOf, isJson, lengthOf, orNull } from '../schemas/build.ts'
import { listOf } from '../schemas/linked.ts'
import type { JsonSchema } from '../types.ts'
import { textRule } from './text-rules.ts'

interface Item {
  validator?: (value: string, ...options: unknown[]) => unknown
  sanitizer?: Function
  custom?: boolean
  negated?: boolean
  /** Only a check of the `validator` package has them. */
  options?: unknown[]
}

interface Context {
  fields: string[]
  locations: RequestPart[]
  stack: Item[]
  optional: boolean | string | { nullable?: boolean; checkFalsy?: boolean }
}

export type Chain = Function & { builder: { build(): Context } }

interface Rules {
  schema: JsonSchema
  isRequired: boolean
}

export const isChain = (value: unknown): value is Chain =>
  typeof value === 'function' && typeof (value as Partial<Chain>).builder?.build === 'function'

const CONVERTS_TO: Record<string, string> = { toInt: 'integer', toFloat: 'number', toBoolean: 'boolean' }

function standardRule({ validator, negated, options = [] }: Item): JsonSchema | undefined {
  const { name } = validator!
  // A list or a number is not empty either, so this fixes no type.
  if (negated) return name === 'isEmpty' ? { minLength: 1 } : undefined
  const { min, max, gt, lt } = Object(options[0]) as JsonSchema
  const bounds = { minimum: min, maximum: max, exclusiveMinimum: gt, exclusiveMaximum: lt }
  if (name === 'isInt' || name === 'isFloat') return { type: name === 'isInt' ? 'integer' : 'number', ...bounds }
  if (name === 'isNumeric' || name === 'isDecimal') return { type: ['number', 'string'] }
  if (name === 'isBoolean') return { type: 'boolean' }
  if (name === 'isIn') return Array.isArray(options[0]) ? enumOf(options[0]) : undefined
  if (name === 'equals') return enumOf([options[0]])
  if (name === 'isDate') return { type: 'string', format: options[0] ? undefined : 'date' }
  return textRule(name, options)
}

/** The package makes its checks of types as it makes the app's own, so only their text tells them apart. */
function builtInRule({ validator, negated }: Item): JsonSchema | undefined {
  const body = negated ? '' : String(validator).replace(/^value => /, '')
  if (body.startsWith('Array.isArray(value)')) {
    const { min, max } = Object(closedOver(validator!, 'options')) as JsonSchema
    return { type: 'array', ...lengthOf('array', min, max) }
  }
  const type = /^typeof value === '(string|object)'(?:$| &&\s+\(options)/.exec(body)?.[1]
  return type ? { type } : /^(?:!!value|value != null|value !== undefined)$/.test(body) ? {} : undefined
}

function rulesOf({ stack, optional }: Context): Rules {
  const schema: JsonSchema = {}
  let isRequired = false
  let isTidied = false
  for (const item of stack) {
    const { validator, sanitizer, options, negated } = item
    if (sanitizer && !item.custom) {
      isTidied = true
      schema.type ??= CONVERTS_TO[sanitizer.name]
    } else if (validator) {
      const { type, ...keywords } = (options ? standardRule(item) : builtInRule(item)) ?? { type: false }
      if (type && (schema.type === undefined || type !== 'string')) schema.type = type
      constrain(schema, isTidied && schema.type === 'string' && !keywords.enum ? beforeTidying(keywords) : keywords)
      isRequired ||= options ? !validator('', ...options) !== !!negated : type !== false
    } else if (item.constructor.name !== 'Bail') {
      // A default, a condition or the app's own sanitizer: what follows may not apply to what was sent.
      const fallback = sanitizer && /defaultValue|default_value/.test(String(sanitizer))
      if (!fallback) break
      optional = true
    }
  }
  const takesFalsy = optional === 'falsy' || Object(optional).checkFalsy
  const takesNull = takesFalsy || optional === 'null' || Object(optional).nullable
  const hasLimits = Object.keys(schema).some(keyword => keyword !== 'type')
  const whole = takesFalsy && hasLimits ? anyOf([schema, enumOf([''])]) : schema
  return { schema: takesNull ? orNull(whole) : whole, isRequired: isRequired && !optional }
}

function addField(parent: JsonSchema, [step, ...rest]: string[], { schema, isRequired }: Rules): void {
  let child: JsonSchema
  if (step === '*' || /^\d+$/.test(step!)) {
    if (step !== '*') return
    parent.type ??= 'array'
    child = (parent[parent.type === 'object' ? 'additionalProperties' : 'items'] ??= {}) as JsonSchema
  } else {
    parent.type ??= 'object'
    const properties = (parent.properties ??= Object.create(null)) as Record<string, JsonSchema>
    child = properties[step!] ??= {}
    // A wildcard matches nothing in a list that is missing.
    if (isRequired && !rest.includes('*')) parent.required = [...new Set([...listOf<string>(parent.required), step])]
  }
  if (rest.length > 0) addField(child, rest, { schema, isRequired })
  else constrain(child, isJson(schema.enum ?? null) ? structuredClone(schema) : {})
}

/** `choose` says where a field is to be sent that the chain looks for in several parts. */
export function schemasOfChains(
  chains: Map<Chain, boolean>,
  choose: (field: string, parts: RequestPart[]) => RequestPart,
): [RequestPart, JsonSchema][] {
  const parts = new Map<RequestPart, JsonSchema>()
  for (const [chain, isChoice] of chains) {
    const context = chain.builder.build()
    const rules = isChoice ? { schema: {}, isRequired: false } : rulesOf(context)
    for (const field of context.fields.filter(name => !name.includes('**'))) {
      const steps = field.match(/[^.[\]"']+/g)
      const part = choose(steps?.[0] ?? '', context.locations)
      if (!parts.has(part)) parts.set(part, {})
      // Outside a list, `*` stands for every field, and is mostly there to be sanitized.
      if (!steps) constrain(parts.get(part)!, rules.schema)
      else if (field !== '*' || rules.isRequired) addField(parts.get(part)!, steps, rules)
    }
  }
  return [...parts]
}
