// What the pipes of a method demand of each of its parameters.
import type { RequestPart, RequestSchemas, SchemaInContext, ValidatorOptions } from '../../model/operation-schema.ts'
import { SOURCES, type Endpoint, type Parameter } from './endpoint.ts'
import type { Enhancers } from './enhancers.ts'

/** An instance, or a class that Nest makes one of. */
interface Pipe {
  name?: string
  prototype?: Pipe
  transform?: Function
  validatorOptions?: ValidatorOptions
  expectedType?: Function
  defaultValue?: unknown
  enumType?: Record<string, unknown>
  options?: { optional?: boolean; items?: Function }
}

const PARTS: [RequestPart, number][] = [
  ['params', SOURCES.param],
  ['query', SOURCES.query],
  ['headers', SOURCES.headers],
  ['body', SOURCES.body],
]

const PARSED: Record<string, object> = {
  ParseIntPipe: { type: 'integer' },
  ParseFloatPipe: { type: 'number' },
  ParseBoolPipe: { type: 'boolean' },
  ParseUUIDPipe: { type: 'string', format: 'uuid' },
  ParseDatePipe: { type: 'string' },
  ParseArrayPipe: { type: 'array' },
  ParseEnumPipe: {},
}

const nameOf = (pipe: Pipe): string => (typeof pipe === 'function' ? pipe : pipe.constructor).name
const ifValidator = ($given: unknown, $options?: ValidatorOptions): SchemaInContext => ({
  $given,
  $options,
  $ifValidator: true,
})

function parsedBy(pipe: Pipe): object | undefined {
  const { enumType = {}, options } = pipe
  const values = Object.values(enumType).filter(
    value => typeof enumType[String(value)] !== 'number' || typeof value === 'number',
  )
  const items = options?.items && ifValidator(options.items)
  return PARSED[nameOf(pipe)] && { ...PARSED[nameOf(pipe)], ...(values.length > 0 && { enum: values }), items }
}

/** The class's rules as each pipe applies them. One that no pipe applies still names the fields. */
function checksOfType(type: unknown, pipes: Pipe[]): SchemaInContext[] {
  const validates = (pipe: Pipe): boolean =>
    !PARSED[nameOf(pipe)] &&
    (!!pipe.validatorOptions || /valid|parse/i.test(String((pipe.prototype ?? pipe).transform)))
  const validating = pipes.filter(validates)
  if (validating.length === 0) return [ifValidator(type, { unenforced: true })]
  // All of them must pass, and the last is the route's own.
  const { expectedType = type, validatorOptions = {} } = validating.at(-1)!
  return [ifValidator(expectedType, validatorOptions)]
}

/** The validators that a pipe holds, as in `new ZodPipe(schema)`. */
const heldBy = (pipe: Pipe): SchemaInContext[] =>
  typeof pipe === 'function' || pipe.validatorOptions
    ? []
    : Object.values(pipe)
        .filter(value => Object(value) === value)
        .map(value => ifValidator(value))

export function validatedBy({ parameters }: Endpoint, enhancers: Enhancers, types: unknown[]): RequestSchemas {
  const ofParameters = new Set(parameters.flatMap(({ pipes }) => pipes))
  const shared = enhancers.pipe.map(({ given }) => given as Pipe).filter(pipe => !ofParameters.has(pipe))
  const wholes = parameters.filter(({ data }) => typeof data !== 'string')
  // A pipe of the whole method gets every parameter, and its schema can be meant for only one of them.
  const main = [SOURCES.body, SOURCES.query, SOURCES.param]
    .map(source => wholes.find(each => each.source === source))
    .find(Boolean)

  function schemaOf(parameter: Parameter): object {
    const { data, index, source } = parameter
    const own = parameter.pipes.filter(Boolean) as Pipe[]
    const parsed = own.flatMap(pipe => parsedBy(pipe) ?? [])
    const fallback = own.find(pipe => nameOf(pipe) === 'DefaultValuePipe')
    const validators = [
      ...(parameter.schema ? [ifValidator(parameter.schema)] : []),
      ...[...(parameter === main ? shared : []), ...own].flatMap(heldBy),
    ]
    const checks = checksOfType(types[index], source === SOURCES.headers ? [] : [...shared, ...own])
    if (typeof data !== 'string') return { allOf: [...parsed, ...validators, ...checks] }
    const named = (schema: object, isNeeded = true): object => ({
      type: 'object',
      properties: { [data]: schema },
      required: isNeeded ? [data] : [],
    })
    if (fallback) return named({ ...parsed[0], default: fallback.defaultValue }, false)
    const isParsed = own.some(pipe => PARSED[nameOf(pipe)] && !pipe.options?.optional)
    return { allOf: [named({ allOf: parsed }, isParsed), ...[...validators, ...checks].map(each => named(each))] }
  }

  const parts = PARTS.map(
    ([part, source]) =>
      [
        part,
        parameters
          .filter(each => each.source === source)
          .sort((a, b) => a.index - b.index)
          .map(schemaOf),
      ] as const,
  )
  return Object.fromEntries(
    parts.flatMap(([part, schemas]) => (schemas.length > 0 ? [[part, { allOf: schemas }]] : [])),
  )
}
