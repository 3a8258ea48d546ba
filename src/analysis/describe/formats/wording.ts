import { decorate, fill } from '../document.ts'
import { phraseOf, statusOf } from '../entries/status.ts'
import type { Document, Endpoint, FormatOptions, Method, Outcome, Param } from '../types.ts'

// The words that the formats for people share.

export const pathLabel = ({ decoratedPath, path }: Endpoint): string => decoratedPath ?? path

export const methodLabel = ({ name }: Method): string => (name === '*' ? 'ANY' : name)

/** What a request needs besides its method and path. */
export function conditionsOf({ except, predicates = [] }: Method): string[] {
  return except ? [`not ${except.join(', ')}`, ...predicates] : predicates
}

export function factsOf(method: Method): [label: string, values: string[]][] {
  const { permission, impl } = method
  const facts: [string, (string | null | undefined)[]][] = [
    ['Only when', conditionsOf(method)],
    ['Permission', [permission]],
    ['Handler', [impl?.view]],
    ['Source', [impl?.source]],
    ['Middleware', impl?.middleware ?? []],
  ]
  return facts.flatMap(([label, values]) => (values.some(Boolean) ? [[label, values as string[]]] : []))
}

export function paramNotes({ optional, default: fallback, schema = {} }: Param): string[] {
  const limits = ['format', 'minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems', 'pattern']
  return [
    optional ? 'optional' : 'required',
    ...(fallback === undefined ? [] : [`default: ${JSON.stringify(fallback)}`]),
    ...limits.filter(name => name in schema).map(name => `${name}: ${String(schema[name])}`),
  ]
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
