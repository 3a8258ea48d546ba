import { parseAccept, parseMediaType, qualityOf } from '../../../http/accept.ts'
import type { HttpRequest } from '../../../http/index.ts'
import { kindOf, listOf } from '../callables.ts'
import { isKind, provides, type Kind } from '../markers.ts'
import { findInterface, resourcePathTuple } from '../traversal/resources.ts'
import type { Not } from './predicate.ts'

type OneOrMore<T> = T | readonly T[]
type Negatable<T> = T | Not<T> | undefined

/** The predicates of both routes and views. Every item of a list must hold, but for methods and media types. */
export interface RequestPredicates {
  xhr?: Negatable<boolean>
  /** GET implies HEAD. */
  requestMethod?: Negatable<OneOrMore<string>>
  /** A regular expression, anchored at the start of the path. */
  pathInfo?: Negatable<string | RegExp>
  /** `name` or `name=value`, in the query or the form. */
  requestParam?: Negatable<OneOrMore<string>>
  /** `Name` or `Name:regex`. */
  header?: Negatable<OneOrMore<string>>
  /** A media type that the client must take. */
  accept?: Negatable<OneOrMore<string>>
  /** `name=value` in the matchdict. */
  matchParam?: Negatable<OneOrMore<string> | Record<string, string>>
  /** A class or marker of the request. */
  requestType?: Negatable<Kind | string>
  isAuthenticated?: Negatable<boolean>
  customPredicates?: OneOrMore<(request: HttpRequest, context: any) => unknown> | undefined
}

export interface ContextPredicates {
  /** A class or marker of the context or of one of its ancestors. */
  containment?: Negatable<Kind | string>
  /** The context's path from the root. */
  physicalPath?: Negatable<OneOrMore<string>>
}

export interface BuiltInPredicate {
  /** The value as it is shown. */
  shown: string
  identity?: unknown
  test(request: HttpRequest, context: any): unknown
}

function texts(value: unknown): string[] {
  const list = listOf(value)
  if (list.length > 0 && list.every(item => typeof item === 'string')) return list.toSorted()
  throw new TypeError(`it takes text or a list of texts, not ${list.length === 0 ? 'an empty list' : kindOf(value)}`)
}

function flag(value: unknown): boolean {
  if (typeof value === 'boolean') return value
  throw new TypeError(`it takes true or false, not ${kindOf(value)}`)
}

function kind(value: unknown): Kind {
  if (isKind(value)) return value
  throw new TypeError(`it takes a class or a marker, not ${kindOf(value)}`)
}

function anchored(pattern: string | RegExp): (text: string) => boolean {
  const { source, flags } = new RegExp(pattern)
  const regex = new RegExp(`^(?:${source})`, flags.replace(/[gym]/g, ''))
  return text => regex.test(text)
}

/** Splits at the first separator that does not begin the text. */
export function splitPair(text: string, separator: string): [name: string, value: string | undefined] {
  const at = text.indexOf(separator, 1)
  return at === -1 ? [text, undefined] : [text.slice(0, at).trim(), text.slice(at + 1).trim()]
}

export const methodsOf = (value: unknown): string[] => [
  ...new Set(listOf(value as string).map(name => name.toUpperCase())),
]
export const withHead = (methods: string[]): string[] =>
  methods.includes('GET') ? [...new Set([...methods, 'HEAD'])] : methods

function requestMethod(value: unknown): BuiltInPredicate {
  const wrong = texts(value).find(name => !/^[\w-]+$/.test(name))
  if (wrong !== undefined) throw new TypeError(`"${wrong}" is no method; write several as a list`)
  const methods = withHead(methodsOf(value)).sort()
  return { shown: methodsOf(value).join(','), identity: methods, test: request => methods.includes(request.method) }
}

function requestParam(value: unknown): BuiltInPredicate {
  const pairs = texts(value).map(text => splitPair(text, '='))
  function holdIn(request: HttpRequest, form?: { getAll(name: string): unknown[] }): boolean {
    return pairs.every(([name, wanted]) => {
      const found = request.query.getAll(name).at(-1) ?? form?.getAll(name).at(-1)
      return found !== undefined && (wanted === undefined || found === wanted)
    })
  }
  function test(request: HttpRequest): boolean | Promise<boolean> {
    const hasForm = /^(?:multipart\/form-data|application\/x-www-form-urlencoded)$/.test(request.contentType)
    if (!hasForm || pairs.every(([name]) => request.query.has(name))) return holdIn(request)
    return request.form().then(form => holdIn(request, form))
  }
  return { shown: texts(value).join(','), test }
}

function header(value: unknown): BuiltInPredicate {
  const pairs = texts(value).map(text => splitPair(text, ':'))
  const tests = pairs.map(([name, pattern]) => ({ name, matches: anchored(pattern ?? '') }))
  return {
    shown: texts(value).join(','),
    identity: pairs.map(([name, pattern]) => [name.toLowerCase(), pattern]),
    test: ({ headers }) => tests.every(({ name, matches }) => headers.has(name) && matches(headers.get(name)!)),
  }
}

function accept(value: unknown): BuiltInPredicate {
  const offers = texts(value).map(text => {
    const offer = parseMediaType(text)
    if (offer && offer.type !== '*' && offer.subtype !== '*') return offer
    throw new TypeError(`it takes a whole media type such as application/json, not "${text}"`)
  })
  function test(request: HttpRequest): boolean {
    const ranges = parseAccept(request.headers.get('accept'))
    return offers.some(offer => qualityOf(offer, ranges) > 0)
  }
  return { shown: texts(value).join(',').toLowerCase(), test }
}

function matchParam(value: unknown): BuiltInPredicate {
  const isRecord = typeof value === 'object' && !Array.isArray(value)
  const written = texts(isRecord ? Object.entries(value!).map(pair => pair.join('=')) : value)
  const pairs = written.map(text => splitPair(text, '='))
  if (pairs.some(([, wanted]) => wanted === undefined)) throw new TypeError('it takes name=value')
  return {
    shown: written.join(','),
    test: request => pairs.every(([name, wanted]) => request.matchdict[name] === wanted),
  }
}

function physicalPath(value: unknown): BuiltInPredicate {
  const names = typeof value === 'string' ? value.split('/') : listOf(value as string[])
  const wanted = ['', ...names.filter(name => name !== '')]
  // An exception view's own context is the error, which has no path.
  function test({ context }: HttpRequest): boolean {
    const path = context === undefined || context === null ? [] : resourcePathTuple(context)
    return path.length === wanted.length && path.every((name, index) => name === wanted[index])
  }
  return { shown: wanted.join('/') || '/', identity: wanted, test }
}

/** From light to heavy. */
export const BUILT_IN: Record<string, (value: any) => BuiltInPredicate> = {
  xhr: value => ({ shown: String(flag(value)), test: request => request.isXhr === value }),
  requestMethod,
  pathInfo(value) {
    const matches = anchored(value)
    return { shown: String(value), test: request => matches(request.pathInfo) }
  },
  requestParam,
  header,
  accept,
  containment: value => ({
    shown: kind(value).name,
    identity: value,
    test: request => findInterface(request.context, value) !== undefined,
  }),
  requestType: value => ({ shown: kind(value).name, identity: value, test: request => provides(request, value) }),
  matchParam,
  physicalPath,
  isAuthenticated: value => ({
    shown: String(flag(value)),
    test: request => request.isAuthenticated === value,
  }),
}
