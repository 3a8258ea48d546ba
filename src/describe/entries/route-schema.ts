import type { RouteSchema } from '../../model/index.ts'
import type { Entry, JsonSchema, Outcome, Param } from '../types.ts'
import { addParam } from './fields.ts'
import { isObject, propertiesOf, removeProperties, standaloneSchema, typeOfSchema } from './json-schema.ts'
import { phraseOf } from './status.ts'
import { addTags, tagged } from './tags.ts'

const PLACES = [
  ['params', 'path'],
  ['query', 'query'],
  ['headers', 'header'],
  ['cookies', 'cookie'],
] as const

/** A body or a response is one schema, or one for each media type. */
function contentOf(given: unknown): Record<string, JsonSchema> {
  if (!isObject(given) || !isObject(given.content)) return { 'application/json': standaloneSchema(given) }
  return Object.fromEntries(
    Object.entries(given.content).map(([type, media]) => [type, standaloneSchema(media?.schema)]),
  )
}

const isOnlyWords = (schema: unknown): boolean => Object.keys(Object(schema)).every(key => key === 'description')

function addProperties(entry: Entry, whole: JsonSchema | undefined, place: Param['in']): void {
  for (const { name, schema, optional } of propertiesOf(whole, { nested: place === 'body' })) {
    const doc = typeof schema.description === 'string' ? schema.description : ''
    const tags = tagged(schema.deprecated === true ? ['deprecated'] : [])
    addParam(entry, {
      name,
      in: place,
      type: typeOfSchema(schema),
      optional: optional || schema.default !== undefined,
      default: schema.default,
      doc,
      ...tags,
      schema,
    })
  }
}

/** Gives an entry the parameters, body and responses that its route's schemas declare. */
export function applySchema(entry: Entry, schema: RouteSchema): void {
  if (schema.deprecated) addTags(entry, ['deprecated'])
  entry.groups.push(...(schema.tags ?? []))
  for (const [key, place] of PLACES) addProperties(entry, standaloneSchema(schema[key]), place)
  if (schema.body) {
    entry.body = contentOf(schema.body)
    addProperties(entry, Object.values(entry.body)[0], 'body')
  }
  for (const [code, given] of Object.entries(schema.responses ?? {})) {
    const declared = contentOf(given)
    const description = (isObject(given) && given.description) || Object.values(declared)[0]?.description
    const content = code === '204' || isOnlyWords(given) ? {} : declared
    const [first] = Object.values(content)
    const status = code === 'default' ? code : code.toUpperCase()
    const doc = typeof description === 'string' && description !== phraseOf(status) ? description : ''
    entry[/^[123]/.test(status) ? 'returns' : 'raises'].push({
      status,
      type: typeOfSchema(first),
      doc,
      ...tagged(),
      content,
    })
  }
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
