// Libraries that write JSON Schema themselves: Zod 4, ArkType, and any other that offers Standard JSON Schema.
import { createRequire } from 'node:module'
import { beforeTidying, DATE_TIME, PARSED_DATE, steadyValue } from '../schemas/build.ts'
import { listOf } from '../schemas/linked.ts'
import type { JsonSchema } from '../types.ts'
import type { Library, Reading } from './library.ts'

const target = 'draft-2020-12'

interface Standard {
  '~standard': { jsonSchema?: Record<Reading['direction'], (options: object) => JsonSchema> }
}

interface Zod extends Standard {
  _zod: { def: ZodDefinition; optin?: string }
  meta?(): { id?: string; description?: string } | undefined
}

interface ZodDefinition {
  type: string
  coerce?: boolean
  defaultValue?: unknown
  shape?: Record<string, Zod>
  in?: Zod
  out?: Zod
  innerType?: Zod
  pattern?: RegExp
  checks?: { _zod: { def: { check: string; pattern?: RegExp } } }[]
}

function isZodOptional({ _zod: { def, optin } }: Zod): boolean {
  // What runs before a schema may fill in for a missing value.
  if (def.type === 'pipe' && def.in!._zod.def.type === 'transform') return isZodOptional(def.out!)
  return optin !== undefined || def.type === 'catch'
}

/** Zod's converter ignores what it cannot say, which in places is stricter than Zod itself. */
function correctZod({ zodSchema, jsonSchema }: { zodSchema: Zod; jsonSchema: JsonSchema }, isInput: boolean): void {
  const { def } = zodSchema._zod
  const drop = (...keys: string[]): void => keys.forEach(key => delete jsonSchema[key])
  const checks = (def.checks ?? []).map(check => check._zod.def)
  if (def.type === 'date') Object.assign(jsonSchema, isInput && def.coerce ? PARSED_DATE : DATE_TIME)
  if (def.type === 'default' && steadyValue(() => def.defaultValue) === undefined) drop('default')
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) drop('minimum')
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) drop('maximum')
  if (!Number.isInteger(jsonSchema.multipleOf)) drop('multipleOf')
  if ([def, ...checks].some(({ pattern }) => /[ims]/.test(pattern?.flags ?? ''))) drop('pattern', 'allOf')
  // A date and time without seconds or without a zone is not what the format means.
  if (jsonSchema.format === 'date-time' && new RegExp(String(jsonSchema.pattern ?? '^$')).test('2024-01-31T10:00:00'))
    drop('format')
  if (!isInput) return
  const tidying = checks.findIndex(({ check }) => check === 'overwrite')
  if (def.type === 'string' && tidying >= 0 && tidying < checks.length - 1) {
    const kept = beforeTidying(jsonSchema)
    drop('pattern', 'allOf')
    Object.assign(jsonSchema, kept)
  }
  if (def.type === 'catch') drop(...Object.keys(jsonSchema).filter(key => !/^(?:default|description)$/.test(key)))
  if (def.shape && jsonSchema.required) {
    jsonSchema.required = listOf<string>(jsonSchema.required).filter(name => !isZodOptional(def.shape![name]!))
    if (listOf(jsonSchema.required).length === 0) drop('required')
  }
}

export const zod4: Library<Zod> = {
  recognises: value => typeof value._zod?.def?.type === 'string' && typeof value._zod.run === 'function',
  isOptional: isZodOptional,
  convert(schema, { direction, from, read }) {
    const libraryOptions = {
      unrepresentable: 'any',
      override: (part: Parameters<typeof correctZod>[0]) => correctZod(part, direction === 'input'),
    }
    // Zod Mini, and Zod before 4.2, have the converter only as a function of the package.
    const { id, ...converted }: JsonSchema =
      schema['~standard'].jsonSchema?.[direction]({ target, libraryOptions }) ??
      createRequire(from!)('zod/v4/core').toJSONSchema(schema, { ...libraryOptions, io: direction })
    const name = id ?? schema.meta?.()?.id
    return read(name && !converted.$ref ? { ...converted, $id: name } : converted)
  },
}

interface ArkType extends Standard {
  in: { toJsonSchema(options: object): JsonSchema }
}

export const arkType: Library<ArkType> = {
  recognises: value => typeof value === 'function' && 'toJsonSchema' in value && 'infer' in value,
  convert(type, { direction, read }) {
    const options = { fallback: ({ base }: { base: JsonSchema }) => base }
    return read(
      type['~standard'].jsonSchema?.[direction]({ target, libraryOptions: options }) ?? type.in.toJsonSchema(options),
    )
  },
}

export const standard: Library<Standard> = {
  recognises: value => typeof value['~standard']?.jsonSchema?.input === 'function',
  convert: (schema, { direction, read }) =>
    read(schema['~standard'].jsonSchema![direction]({ target, libraryOptions: { unrepresentable: 'any' } })),
}
