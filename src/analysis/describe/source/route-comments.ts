import { isAbsolute } from 'node:path'
import { shortPath, type Site } from '../../../errors/index.ts'
import type { Route } from '../../../model/index.ts'
import { callAt, callComment, inlineHandler, passesName, pathCallBefore } from './calls.ts'
import {
  classComment,
  decoratedComment,
  decoratorEndingAt,
  definitionComment,
  functionsByName,
  isReturned,
} from './definitions.ts'
import { FunctionLocator, type Located } from './function-locator.ts'
import { readText, whyUnreadable } from './read-text.ts'
import { Tokens } from './tokens.ts'

/** On a handler of ours, which has no source to read: its text, or `null` to stay out of descriptions. */
export const OWN_TEXT: unique symbol = Symbol.for('pyramidion.describe.text')

export interface Comment {
  /** Without the stars that begin its lines. */
  text: string
  /** Where it is written. */
  file: string
}

export interface RouteComments {
  /** The registering call's, then the handler's. */
  own: Comment[]
  /** From the call that declared the path. */
  path: Comment | undefined
}

const ABOUT_SOMETHING_ELSE = /^\s*@(?:file|fileoverview|overview|module|license|copyright|typedef|callback|packageDocumentation)\b/m
const NONE: RouteComments = { own: [], path: undefined }

// A running app's code does not change, so a server that is asked again reads nothing again.
const known = new WeakMap<Route, RouteComments>()

/** The JSDoc of each route. Reads each source file once. */
export function commentsOf(routes: Route[], notice: (message: string) => void): RouteComments[] {
  const reader = new CommentReader(notice)
  try {
    return routes.map(route => {
      if (!known.has(route)) known.set(route, reader.read(route))
      return known.get(route)!
    })
  } finally {
    reader.locator.close()
  }
}

function toComment(raw: string | undefined, file: string): Comment | undefined {
  if (raw === undefined) return undefined
  const [first = '', ...lines] = raw.replace(/\*+$/, '').split('\n')
  const starred = lines.every(line => /^\s*(?:\*|$)/.test(line))
  const bare = starred ? lines.map(line => line.replace(/^\s*\*?/, '')) : lines
  const indent = bare.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity)
  const text = [first, ...bare.map(line => line.slice(indent))].join('\n').trim()
  return text === '' || ABOUT_SOMETHING_ELSE.test(text) ? undefined : { text, file }
}

class CommentReader {
  readonly locator = new FunctionLocator()
  readonly #notice: (message: string) => void
  readonly #files = new Map<string, Tokens | undefined>()
  readonly #functions = new Map<Tokens, Map<string, number | undefined>>()
  readonly #handlers = new Map<Function, Comment | undefined>()
  /** The texts of functions that factories return. One factory may make thousands, and none has a comment. */
  readonly #manufactured = new Set<string>()

  constructor(notice: (message: string) => void) {
    this.#notice = notice
  }

  read({ site, patternSite, handler, origin }: Route): RouteComments {
    if (handler && OWN_TEXT in handler) return { own: [{ text: String(handler[OWN_TEXT]), file: '' }], path: undefined }
    if (origin === 'framework') return NONE
    const declaration = this.#callAt(patternSite)
    let path = declaration && toComment(callComment(declaration.tokens, declaration.call), declaration.file)
    const registration = this.#callAt(site)
    if (!registration) return { own: [this.#handlerComment(handler)].filter(found => !!found), path }

    const { tokens, call, file } = registration
    const decorator = decoratorEndingAt(tokens, tokens.partner(call))
    if (decorator !== undefined) {
      return { own: [toComment(decoratedComment(tokens, decorator), file)].filter(found => !!found), path }
    }
    const pathCall = path ? undefined : pathCallBefore(tokens, call)
    if (pathCall !== undefined) path = toComment(callComment(tokens, pathCall), file)
    const above = toComment(callComment(tokens, call), file)
    const nearby = handler && this.#nearbyDefinition(tokens, call, handler.name)
    const defined = nearby === undefined ? this.#handlerComment(handler) : toComment(definitionComment(tokens, nearby), file)
    const own = [above, defined?.text === above?.text ? undefined : defined].filter(found => !!found)
    return { own, path: path?.text === above?.text ? undefined : path }
  }

  #callAt(site: Site | null | undefined): { tokens: Tokens; call: number; file: string } | undefined {
    const tokens = site && this.#tokensOf(site.file)
    if (!tokens) return undefined
    const call = callAt(tokens, tokens.at(site.line, site.column))
    return call === undefined ? undefined : { tokens, call, file: site.file }
  }

  /** Most handlers are written in the call or beside it, and finding them there is much cheaper than asking. */
  #nearbyDefinition(tokens: Tokens, call: number, name: string): number | undefined {
    if (!passesName(tokens, call, name)) return inlineHandler(tokens, call, name)
    if (!this.#functions.has(tokens)) this.#functions.set(tokens, functionsByName(tokens))
    return this.#functions.get(tokens)!.get(name)
  }

  #handlerComment(handler: Function | undefined): Comment | undefined {
    if (!handler) return undefined
    if (!this.#handlers.has(handler)) {
      const code = Function.prototype.toString.call(handler)
      const located = this.#manufactured.has(code) ? undefined : this.locator.locate(handler)
      this.#handlers.set(handler, located && this.#commentAt(located, code))
    }
    return this.#handlers.get(handler)
  }

  #commentAt({ site, wrapped }: Located, code: string, wrappers = 0): Comment | undefined {
    const tokens = site && this.#tokensOf(site.file)
    if (tokens) {
      const at = tokens.at(site.line, site.column)
      const comment = /^class\b/.test(code) ? classComment(tokens, at) : definitionComment(tokens, at)
      if (comment !== undefined || !isReturned(tokens, at)) return toComment(comment, site.file)
    }
    const inner = wrappers < 5 ? wrapped() : undefined
    if (inner) return this.#commentAt(inner, '', wrappers + 1)
    if (tokens && !code.includes('[native code]')) this.#manufactured.add(code)
    return undefined
  }

  #tokensOf(file: string): Tokens | undefined {
    if (!this.#files.has(file)) this.#files.set(file, isAbsolute(file) ? this.#readTokens(file) : undefined)
    return this.#files.get(file)
  }

  #readTokens(file: string): Tokens | undefined {
    try {
      return new Tokens(readText(file))
    } catch (error) {
      this.#notice(
        `Cannot read ${shortPath(file)} (${whyUnreadable(error)}), so its comments are missing. ` +
          'Describe the app where its source files can be read.',
      )
      return undefined
    }
  }
}
