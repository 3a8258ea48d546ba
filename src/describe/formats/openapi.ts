import { unlessEmpty } from '../document.ts'
import { PLACEHOLDER, placeholdersOf } from '../entries/paths.ts'
import { phraseOf } from '../entries/status.ts'
import { hasTag } from '../entries/tags.ts'
import { packageAround } from '../settings/assets.ts'
import type { Document, JsonSchema, Method, Outcome, Param, Tagged, Text } from '../types.ts'
import type { Writing } from './index.ts'
import { exampleBlocks, proseOf, type Block } from './markup/blocks.ts'
import { writeMarkdown } from './markup/markdown.ts'
import { toTemplate, verbsOf } from './operations.ts'
import { schemaOfBody, schemaOfParam, schemaOfType } from './type-schema.ts'
import { plainText } from './wording.ts'

export { write } from './json.ts'

type Part = Record<string, unknown>

const OPENAPI_METHODS = /^(?:get|put|post|delete|options|head|patch|trace)$/

/** Tools render descriptions as Markdown, raw HTML included, so they are escaped as the `md` format is. */
function descriptionOf(text: Text, more: Block[] = []): string | undefined {
  // Our ids mean nothing in another tool's page.
  return writeMarkdown([...proseOf(text), ...more]).replace(/\[((?:\\.|[^[\]\\])+)\]\(#[^)\s]*\)/g, '$1') || undefined
}

const marksOf = (part: Tagged): Part => ({
  deprecated: hasTag(part, 'deprecated') || undefined,
  'x-classes': unlessEmpty(part.classes),
})

function parametersOf({ params = [] }: Method, path: string, template: string): Part[] {
  const names = placeholdersOf(template)
  const toParameter = (param: Param): Part => {
    const { description: _, ...schema } = schemaOfParam(param)
    const typed = Object.keys(schema).length > 0 ? schema : { type: 'string' }
    return {
      name: param.name,
      in: param.in,
      description: descriptionOf(param),
      required: !param.optional,
      schema: typed,
      ...marksOf(param),
    }
  }
  // Every placeholder must be declared, even one that a filter took out.
  const inPath = placeholdersOf(path).map((name, index) => {
    const param = params.find(found => found.in === 'path' && found.name === name)
    return {
      ...(param ? toParameter(param) : { schema: { type: 'string' } }),
      name: names[index],
      in: 'path',
      required: true,
    }
  })
  return [...inPath, ...params.filter(param => param.in !== 'path' && param.in !== 'body').map(toParameter)]
}

function requestBodyOf({ params = [], body }: Method): Part | undefined {
  const fields = params.filter(param => param.in === 'body')
  if (!body && fields.length === 0) return undefined
  const describe = (field: Param): JsonSchema => ({ description: descriptionOf(field), ...marksOf(field) })
  const media: [string, JsonSchema | undefined][] = body ? Object.entries(body) : [['application/json', undefined]]
  // The fields are those of the first media type.
  const content = media.map(([type, schema], index) => [
    type,
    { schema: index === 0 ? schemaOfBody(fields, describe, schema) : schema },
  ])
  return { required: !!body || fields.some(field => !field.optional), content: Object.fromEntries(content) }
}

function responsesOf({ returns = [], raises = [] }: Method): Part {
  const responses: Record<string, { description: string; content: Part | undefined }> = {}
  function add(outcome: Outcome, usualStatus: string): void {
    const status = /^(?:[1-5](?:\d\d|XX)|default)$/.test(String(outcome.status)) ? String(outcome.status) : usualStatus
    const isData =
      usualStatus === '200' &&
      outcome.type &&
      !/^(?:http[A-Z]|Http|HTTP|Response$)/.test(outcome.type) &&
      status !== '204'
    const declared = Object.keys(outcome.content ?? {}).length > 0 ? outcome.content : undefined
    const schemas = declared ?? (isData ? { 'application/json': schemaOfType(outcome.type) } : undefined)
    const content = schemas && Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]))
    const description =
      descriptionOf(outcome) ?? phraseOf(status) ?? descriptionOf({ ...outcome, doc: outcome.type }) ?? 'Response'
    const earlier = responses[status]
    responses[status] = earlier
      ? { description: `${earlier.description}\n\n${description}`, content: earlier.content ?? content }
      : { description, content }
  }
  for (const outcome of returns) add(outcome, '200')
  for (const outcome of raises) add(outcome, 'default')
  if (returns.length === 0) responses.default ??= { description: 'Not documented.', content: undefined }
  return responses
}

function operationOf(method: Method, verb: string, path: string, template: string): Part {
  const examples = (method.examples ?? []).flatMap(exampleBlocks)
  return {
    operationId: method.id && (method.name === '*' ? `${method.id}.${verb}` : method.id),
    summary: plainText(method.summary ?? '') || undefined,
    description: descriptionOf(method, examples),
    tags: method.groups,
    parameters: unlessEmpty(parametersOf(method, path, template)),
    requestBody: requestBodyOf(method),
    responses: responsesOf(method),
    ...marksOf(method),
    'x-permission': method.permission,
    'x-predicates': method.predicates,
    'x-impl': method.impl,
  }
}

export function prepare({ application }: Document, { options, from, host }: Writing): Part {
  const paths: Record<string, Part> = {}
  const templates = new Map<string, string>()
  const unlisted: string[] = []
  for (const endpoint of application.endpoints) {
    const { path } = endpoint
    if (endpoint.dynamic || !path.startsWith('/') || /[{}]/.test(path.replace(PLACEHOLDER, ''))) {
      unlisted.push(path)
      continue
    }
    // Paths that differ only in the names of their placeholders are one path to OpenAPI.
    const shape = path.replace(PLACEHOLDER, '{}')
    if (!templates.has(shape)) templates.set(shape, toTemplate(path))
    const template = templates.get(shape)!
    const item = (paths[template] ??= {
      summary: plainText(endpoint.summary ?? '') || undefined,
      description: descriptionOf(endpoint),
    })
    for (const method of endpoint.methods.toSorted((a, b) => Number(a.name === '*') - Number(b.name === '*'))) {
      for (const verb of verbsOf(method, options).map(name => name.toLowerCase())) {
        if (OPENAPI_METHODS.test(verb)) item[verb] ??= operationOf(method, verb, path, template)
        else unlisted.push(`${verb.toUpperCase()} ${path}`)
      }
    }
  }
  if (unlisted.length > 0)
    host.notice(`OpenAPI cannot express ${unlisted.length} of the endpoints, such as ${unlisted[0]}. See x-unlisted.`)
  return {
    openapi: '3.1.0',
    info: { title: application.title, version: options.version ?? String(packageAround(from)?.version ?? '0.0.0') },
    servers: application.url ? [{ url: application.url }] : undefined,
    paths,
    'x-unlisted': unlessEmpty(unlisted),
    'x-generator': application.generator,
  }
}
