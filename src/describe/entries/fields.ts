import { parametersOf } from '../../source/index.ts'
import { typesOf } from '../schemas/build.ts'
import { schemaOfType } from '../schemas/jsdoc-type.ts'
import { IS_FIELD, type Entry, type Outcome, type Param } from '../types.ts'
import { statusOf } from './status.ts'
import { addTags, tagged, takeAllTags, takeLeadingTags, takeTrailingTags } from './tags.ts'

const PLACES = new Map<string, Param['in']>([
  ['params', 'path'],
  ['matchdict', 'path'],
  ['path', 'path'],
  ['query', 'query'],
  ['body', 'body'],
  ['header', 'header'],
  ['headers', 'header'],
  ['cookie', 'cookie'],
  ['cookies', 'cookie'],
])

/** The block tags that declare a parameter, each with the place that it implies. */
export const PARAM_TAGS = new Map<string, Param['in'] | undefined>([
  ...['param', 'arg', 'argument'].map(name => [name, undefined] as const),
  ...(['path', 'query', 'body', 'header', 'cookie'] as const).flatMap(place => [
    [place, place] as const,
    [`${place}param`, place] as const,
  ]),
])

const HANDLER_ARGUMENT = /^_?(?:req|request|res|response|reply|next|ctx|context|c)$/
const PLAIN_TYPE = /^(?:string|number|integer|boolean)\b/i

/** Splits `{type} rest`, where the type may hold braces of its own. */
function takeType(text: string): [type: string, rest: string] {
  if (!text.startsWith('{') || /^\{@(?:link|copy|import)/.test(text)) return ['', text]
  for (let at = 0, depth = 0; at < text.length; at++) {
    if (text[at] === '{') depth++
    if (text[at] === '}' && --depth === 0)
      return [text.slice(1, at).replace(/\s+/g, ' '), text.slice(at + 1).trimStart()]
  }
  return ['', text]
}

function takeDescription(text: string): [tags: string[], doc: string] {
  const [leading, rest] = takeLeadingTags(text.trim().replace(/^[-–:]\s+/, ''))
  const [trailing, doc] = takeTrailingTags(rest)
  return [[...leading, ...trailing], doc.replace(/\n[ \t]+/g, '\n')]
}

function parseDefault(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return text.replace(/^'(.*)'$/, '$1')
  }
}

/** The names that the handler gives its own parameters, which a framework such as Nest fills in. */
const argumentsOf = ({ route: { handler } }: Entry): (string | undefined)[] => (handler ? parametersOf(handler) : [])

/** Reads `{type} [name=default] - text`. Gives nothing for what the handler itself is called with, such as `req`. */
export function parseParam(text: string, implied: Param['in'] | undefined, entry: Entry): Param | undefined {
  const [writtenType, afterType] = takeType(text.trim())
  const [typeTags, type] = takeAllTags(writtenType)
  const match = /^(?:\[([^=\s]+?)(?:\s*=\s*(.*?))?\]|([^\s:]+):?)(?=\s|$)([^]*)/.exec(afterType)
  if (!match) return undefined
  const [, bracketed, fallback, bare, rest] = match
  const written = bracketed ?? bare!
  const isDeclared = entry.params.some(param => param.name === written)
  const own = isDeclared ? [] : argumentsOf(entry)
  const isArgument = (name: string): boolean => HANDLER_ARGUMENT.test(name) || own.includes(name)
  if (!implied && isArgument(written) && !PLAIN_TYPE.test(type) && !isDeclared) return undefined

  const steps = written.split('.')
  // `dto.title` is the field `title`.
  if (steps.length > 1 && own.includes(steps[0]!) && !HANDLER_ARGUMENT.test(steps[0]!) && !PLACES.has(steps[0]!))
    steps.shift()
  const outer = steps.findIndex(step => !HANDLER_ARGUMENT.test(step))
  const named = implied ? undefined : PLACES.get(steps[outer] ?? '')
  const isWholePlace = outer === steps.length - 1
  if (outer > 0 && (!named || (isWholePlace && named !== 'body'))) return undefined
  const place = isWholePlace && outer === 0 ? implied : (named ?? implied)
  const name = named && !isWholePlace ? steps.slice(outer + 1).join('.') : outer > 0 ? 'body' : steps.join('.')
  const declared = entry.params.find(param => param.name === name)?.in
  const [tags, doc] = takeDescription(rest!)
  return {
    name,
    in: place ?? declared ?? (/^(?:POST|PUT|PATCH)$/.test(entry.method ?? '') ? 'body' : 'query'),
    type: type.replace(/=$/, '') || undefined,
    optional: bracketed !== undefined || type.endsWith('='),
    default: fallback === undefined ? undefined : parseDefault(fallback),
    doc,
    ...tagged([...typeTags, ...tags]),
    ...(name === 'body' && (implied === 'body' || (named === 'body' && !isWholePlace)) && { [IS_FIELD]: true }),
  }
}

/** The parameters that only a validator speaks of. */
export const derivedParams = new WeakSet<Param>()

/** Where a comment and a validator disagree, the comment is what the app says outright. */
function overrule(known: Param, { type, optional, default: fallback, doc }: Param): void {
  const [written, derived] = [schemaOfType(type), known.schema ?? {}]
  const isOtherType = written.type !== undefined && !typesOf(derived).includes(String(written.type))
  const isLooserWord = written.type === 'number' && derived.type === 'integer'
  if ((isOtherType && !isLooserWord) || written.enum) Object.assign(known, { type, schema: written })
  if (type || optional) known.optional = optional
  known.default = fallback ?? known.default
  known.doc = doc || known.doc
}

/** What a comment says of a known parameter fills in what is missing; the facts of a declared schema stand. */
export function addParam(entry: Entry, param: Param | undefined): Param | undefined {
  if (!param) return undefined
  const spelling = ({ name }: Param): string => (param.in === 'header' ? name.toLowerCase() : name)
  const known = entry.params.find(other => other.in === param.in && spelling(other) === spelling(param))
  if (!known) {
    // A route with an optional placeholder has one path without it.
    if (param.in !== 'path' && !isOptionalPlaceholder(entry, param.name)) entry.params.push(param)
    return param
  }
  if (derivedParams.has(known) && !param.schema) overrule(known, param)
  known.type ??= param.type
  known.default ??= param.default
  known.doc ||= param.doc
  if (param.schema) known.schema = param.schema
  addTags(known, param.tags)
  return known
}

function isOptionalPlaceholder({ route }: Entry, name: string): boolean {
  return !!route.shape?.some(
    part => part.kind === 'optional' && part.parts.some(inner => 'name' in inner && inner.name === name),
  )
}

/** Reads `{type} 201 - text`, where each part may be missing and the type may be a status or name one. */
export function parseOutcome(text: string): Outcome | undefined {
  const [, early, afterEarly] = /^(?:([1-5]\d\d)\s+(?=\{))?([^]*)/.exec(text.trim())!
  const [writtenType, afterType] = takeType(afterEarly!)
  const [typeTags, fullType] = takeAllTags(writtenType)
  const [, late, named, rest] =
    /^(?:([1-5](?:\d\d|xx|XX))\b|((?:Http|HTTP)[A-Z]\w+|[A-Z]\w+(?:Error|Exception))\b)?([^]*)/.exec(afterType)!
  const type = (fullType || (named ?? '')).replace(/^Promise<(.*)>$/, '$1')
  const [tags, doc] = takeDescription(fullType && named ? afterType : rest!)
  const status = (early ?? late)?.toUpperCase() ?? statusOf(type)
  const saysNothing = /^(?:void|undefined|)$/.test(type)
  if (saysNothing && !doc && !status) return undefined
  return { status, type: saysNothing || type === status ? undefined : type, doc, ...tagged([...typeTags, ...tags]) }
}
