import { decorate, fill } from '../document.ts'
import { propertiesOf, typeOfSchema } from '../entries/json-schema.ts'
import { phraseOf, statusOf } from '../entries/status.ts'
import { tagged } from '../entries/tags.ts'
import type { Document, Endpoint, FormatOptions, Method, Outcome, Param, Tagged } from '../types.ts'

// The words that the formats for people share.

export const pathLabel = ({ decoratedPath, path }: Endpoint): string => decoratedPath ?? path

export const methodLabel = ({ name }: Method): string => (name === '*' ? 'ANY' : name)

/** What a request needs besides its method and path. */
export function conditionsOf({ except, predicates = [] }: Method): string[] {
  return except ? [`not ${except.join(', ')}`, ...predicates] : predicates
}

export function factsOf(method: Method): [label: string, values: string[]][] {
  const { permission, impl, body = {} } = method
  const types = Object.keys(body)
  const facts: [string, (string | null | undefined)[]][] = [
    ['Only when', conditionsOf(method)],
    ['Takes', types.join() === 'application/json' ? [] : types],
    ['Permission', [permission]],
    ['Handler', [impl?.view]],
    ['Source', [impl?.source]],
    ['Middleware', impl?.middleware ?? []],
  ]
  return facts.flatMap(([label, values]) => (values.some(Boolean) ? [[label, values as string[]]] : []))
}

/** With a body that has no fields as one parameter. */
export function paramsOf({ params = [], body = {} }: Method): Param[] {
  const [schema] = Object.values(body)
  if (!schema || params.some(param => param.in === 'body')) return params
  const doc = String(schema.description ?? '')
  return [
    ...params,
    { name: 'body', in: 'body', type: typeOfSchema(schema), optional: false, doc, ...tagged(), schema },
  ]
}

export function paramNotes({ optional, default: fallback, schema = {} }: Param): string[] {
  // A schema library spells out what `email` and `integer` mean, which tells a reader nothing.
  const limits = [
    'minimum',
    'maximum',
    'minLength',
    'maxLength',
    'minItems',
    'maxItems',
    schema.format ? 'format' : 'pattern',
  ].filter(name => name in schema && Math.abs(Number(schema[name])) !== Number.MAX_SAFE_INTEGER)
  const example = schema.example ?? [schema.examples].flat()[0]
  return [
    optional ? 'optional' : 'required',
    ...(fallback === undefined ? [] : [`default: ${JSON.stringify(fallback)}`]),
    ...limits.map(name => `${name}: ${String(schema[name])}`),
    ...(example === undefined ? [] : [`example: ${JSON.stringify(example)}`]),
  ]
}

/** The fields of a response, or of each item if it is a list. */
export function fieldsOf({
  content = {},
}: Outcome): (Tagged & { name: string; type: string | undefined; doc: string })[] {
  return propertiesOf(Object.values(content)[0], { nested: true }).map(({ name, schema }) => ({
    name: name.replace(/^\[\]\./, ''),
    type: typeOfSchema(schema),
    doc: String(schema.description ?? ''),
    ...tagged(),
  }))
}

export const statusLabel = ({ status }: Outcome): string => [status, phraseOf(status)].filter(Boolean).join(' ')

/** The type, unless it only names the status again. */
export const outcomeType = ({ type, status }: Outcome): string | undefined =>
  type && status && statusOf(type) === status && /^http/i.test(type) ? undefined : type

/** Explains the signs that this document uses. */
export function legendOf(
  { application: { endpoints } }: Document,
  options: FormatOptions,
): [sign: string, meaning: string][] {
  const sign = (path: string): string => (options.showDecorated ? decorate(path, options) : path)
  const signs: [string, string, (endpoint: Endpoint) => boolean][] = [
    [sign('{name}'), 'A placeholder: put a value in its place.', ({ path }) => /(?<!\.)\}/.test(path)],
    [sign('{name...}'), 'The rest of the path, slashes and all.', endpoint => pathLabel(endpoint).includes('...')],
    [
      fill(options.dynamicFormat, 'name'),
      'What lies beneath is decided while the app runs.',
      endpoint => !!endpoint.dynamic && pathLabel(endpoint) !== endpoint.path,
    ],
    ['ANY', 'Every HTTP method.', ({ methods }) => methods.some(({ name }) => name === '*')],
  ]
  return options.showLegend
    ? signs.filter(([, , isUsed]) => endpoints.some(isUsed)).map(([text, meaning]) => [text, meaning])
    : []
}

/** A line of Markdown without its commonest marks. Cheap enough for a tree of thousands. */
export function plainText(markdown: string): string {
  return markdown
    .replace(/(?<!\\)\[((?:\\.|[^[\]\\])+)\]\((?:#|<?https?:)[^)\s]*\)/g, '$1')
    .replace(/`([^`]+)`|\*\*(\S[^*]*)\*\*|\\([[\]*_`\\])/g, '$1$2$3')
}
