import { isObject } from '../schemas/linked.ts'
import type { Library } from './library.ts'
import { classValidator } from './class-validator.ts'
import { joi, joiKeys } from './joi.ts'
import { arkType, standard, zod4 } from './standard.ts'
import { valibot } from './valibot.ts'
import { yup } from './yup.ts'
import { zod3 } from './zod3.ts'

/** An object that holds its schema: a compiled checker of Ajv or TypeBox, or a class of nestjs-zod. */
const holder: Library<{ schema?: unknown; Type?(): unknown; name?: string }> = {
  recognises: value =>
    typeof value.Check === 'function'
      ? typeof value.Code === 'function'
      : typeof value === 'function' &&
        ('schemaEnv' in value || 'isZodDto' in value || ('schema' in value && 'errors' in value)),
  nameOf: value => ('isZodDto' in value ? value.name : undefined),
  convert: (value, { read }) => read(value.Type?.() ?? value.schema),
}

const fluent: Library<object> = {
  recognises: value => value.isFluentSchema === true || value.isFluentJSONSchema === true,
  convert: (schema, { read }) => read(schema.valueOf()),
}

// Joi 18's own converter cannot be told the options that the app validates with, so Joi comes before `standard`.
const LIBRARIES: Library[] = [zod4, zod3, arkType, joi, standard, valibot, yup, fluent, holder, classValidator, joiKeys]

export function libraryOf(value: unknown): Library<object> | undefined {
  if (Object(value) !== value) return undefined
  return LIBRARIES.find(library => {
    try {
      return library.recognises(value as object)
    } catch {
      // A proxy or a getter of the app's may throw for any key.
      return false
    }
  }) as Library<object> | undefined
}

/** TypeBox marks its schemas; a plain one for Ajv is known only as an object with properties. */
function isJsonSchema(value: object): boolean {
  const own = (key: PropertyKey): unknown => Object.getOwnPropertyDescriptor(value, key)?.value
  return (
    !!(own(Symbol.for('TypeBox.Kind')) ?? own('~kind')) || (own('type') === 'object' && isObject(own('properties')))
  )
}

export const isValidator = (value: unknown): value is object =>
  Object(value) === value && (!!libraryOf(value) || isJsonSchema(value as object))
