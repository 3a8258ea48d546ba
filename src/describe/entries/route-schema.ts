import type { RouteSchema } from '../../model/index.ts'
import type { Expectations } from '../expectations/index.ts'
import { fieldsOf, typesOf } from '../schemas/build.ts'
import { isOpen, keywordsOf } from '../schemas/linked.ts'
import { filledIn } from '../schemas/merge.ts'
import { readSchema, type ReadOptions } from '../schemas/read.ts'
import { OPERATION, type Entry, type JsonSchema, type Outcome, type Param } from '../types.ts'
import { addParam, derivedParams } from './fields.ts'
import { isObject, propertiesOf, removeProperties, typeOfSchema, writtenOut, type Property } from './json-schema.ts'
import { phraseOf } from './status.ts'
import { addTags, tagged } from './tags.ts'

const PLACES = [
  ['params', 'path'],
  ['query', 'query'],
  ['headers', 'header'],
  ['cookies', 'cookie'],
] as const

const hasContent = (given: unknown): given is { content: Record<string, { schema?: unknown }> } =>
  isObject(given) && isObject(given.content)

/** A body or a response is one schema, or one for each media type. */
export function contentOf(given: unknown, options: ReadOptions): [mediaType: string, linked: JsonSchema][] {
  if (!hasContent(given)) return [['application/json', readSchema(given, options)]]
  return Object.entries(given.content).map(([type, media]) => [type, readSchema(media?.schema, options)])
}

export const isOptional = ({ optional, schema }: Property): boolean => optional || schema.default !== undefined

/** Only a body can carry a null. */
function withoutNull(schema: JsonSchema): JsonSchema {
  const [type, another] = typesOf(schema).filter(each => each !== 'null')
  if (!Array.isArray(schema.type) || !type || another) return schema
  return { ...schema, type, ...(Array.isArray(schema.enum) && { enum: schema.enum.filter(value => value !== null) }) }
}

function addProperties(entry: Entry, whole: JsonSchema, stated: JsonSchema, place: Param['in']): void {
  const nested = place === 'body'
  const statedNames = new Set(propertiesOf(writtenOut(stated), { nested }).map(({ name }) => name))
  for (const property of propertiesOf(whole, { nested })) {
    const { name } = property
    const schema = nested || statedNames.has(name) ? property.schema : withoutNull(property.schema)
    if (isObject(schema.not) && isOpen(schema.not) && !nested) continue
    const param = addParam(entry, {
      name,
      in: place,
      type: typeOfSchema(schema),
      optional: isOptional(property),
      default: schema.default,
      doc: typeof schema.description === 'string' ? schema.description : '',
      ...tagged(schema.deprecated === true ? ['deprecated'] : []),
      schema,
    })
    if (param && !statedNames.has(name)) derivedParams.add(param)
  }
}

function addBody(
  entry: Entry,
  given: unknown,
  { parts, mediaTypes, isBodyOptional }: Expectations,
  options: ReadOptions,
): void {
  const derived = parts.body ?? {}
  const hasFile = fieldsOf(derived).some(({ schema }) => schema.format === 'binary')
  const types = mediaTypes ?? [hasFile ? 'multipart/form-data' : 'application/json']
  const stated = given ? contentOf(given, options) : types.map((type): [string, JsonSchema] => [type, {}])
  entry.body = Object.fromEntries(
    stated.map(([type, schema]) => [type, writtenOut(/json|form|^\*/.test(type) ? filledIn(schema, derived) : schema)]),
  )
  entry[OPERATION] = { ...entry[OPERATION], isBodyOptional: !given && isBodyOptional }
  addProperties(entry, Object.values(entry.body)[0] ?? {}, stated[0]?.[1] ?? {}, 'body')
}

function addResponse(entry: Entry, code: string, given: unknown, options: ReadOptions): void {
  const declared = contentOf(given, { ...options, direction: 'output', fillsDefaults: false })
  const description = (hasContent(given) && Reflect.get(given, 'description')) || declared[0]?.[1].description
  const isOnlyWords = !hasContent(given) && isOpen({ ...declared[0]![1], description: undefined })
  const shown = code === '204' || isOnlyWords ? [] : declared
  const content = Object.fromEntries(shown.map(([type, schema]) => [type, writtenOut(schema)]))
  const status = code === 'default' ? code : code.toUpperCase()
  entry[/^[123]/.test(status) ? 'returns' : 'raises'].push({
    status,
    type: typeOfSchema(Object.values(content)[0]),
    doc: typeof description === 'string' && description !== phraseOf(status) ? description : '',
    ...tagged(),
    content,
  })
}

/** Gives an entry the parameters, body and responses that its route's schemas declare and its validators expect. */
export function applySchema(
  entry: Entry,
  schema: RouteSchema,
  expected: Expectations,
  notice: ReadOptions['notice'],
): void {
  const options = { from: entry.route.site?.file, fillsDefaults: true, notice }
  if (schema.deprecated) addTags(entry, ['deprecated'])
  if (schema.stated) entry[OPERATION] = { stated: schema.stated }
  entry.groups.push(...(schema.tags ?? []))
  for (const [key, place] of PLACES) {
    if (!schema[key] && !expected.parts[key]) continue
    const stated = readSchema(schema[key], options)
    addProperties(entry, keywordsOf(writtenOut(filledIn(stated, expected.parts[key] ?? {}))), stated, place)
  }
  if (schema.body || expected.parts.body) addBody(entry, schema.body, expected, options)
  for (const [code, given] of Object.entries(schema.responses ?? {})) addResponse(entry, code, given, options)
}

/** Folds what a comment says of a response into the schema's response of that status. */
export function mergeOutcomes(outcomes: Outcome[], statusIfNone?: RegExp): Outcome[] {
  return outcomes.filter(outcome => {
    const declared = outcomes.find(
      ({ content, status = '' }) =>
        content && (outcome.status ? status === outcome.status : statusIfNone?.test(status)),
    )
    if (!declared || outcome.content) return true
    declared.doc = outcome.doc || declared.doc
    declared.type = outcome.type ?? declared.type
    addTags(declared, outcome.tags)
    return false
  })
}

/** Once a field of the body has been hidden or filtered out, takes it out of the schemas that hold it too. */
export function dropMissingFields(entry: Entry): void {
  const [first] = Object.values(entry.body ?? {})
  const fields = entry.params.filter(param => param.in === 'body')
  const kept = new Set(fields.map(({ name }) => name))
  const gone = propertiesOf(first, { nested: true }).flatMap(({ name }) => (kept.has(name) ? [] : name))
  if (gone.length === 0) return
  const isInside = ({ name }: Param): boolean =>
    gone.some(outer => name.startsWith(`${outer}.`) || name.startsWith(`${outer}[]`))
  entry.params = entry.params.filter(param => param.in !== 'body' || !isInside(param))
  for (const schema of Object.values(entry.body!)) removeProperties(schema, gone)
}
