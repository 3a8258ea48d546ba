import { isAbsolute } from 'node:path'
import { shortPath, type Site } from '../../base/index.ts'
import type { Route } from '../../model/index.ts'
import { callAt, callComment, callsByName, inlineHandler, passesName, pathCallBefore } from './calls.ts'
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

const ABOUT_SOMETHING_ELSE =
  /^\s*@(?:file|fileoverview|overview|module|license|copyright|typedef|callback|packageDocumentation)\b/m
const NONE: RouteComments = { own: [], path: undefined }

/** The JSDoc of each of these routes. Reads each source file once. */
export function commentsOf(routes: Route[], notice: (message: string) => void): RouteComments[] {
  const reader = new CommentReader(notice)
  try {
    return routes.map(route => reader.read(route))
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

interface Call {
  tokens: Tokens
  open: number
  file: string
  isDecorator: boolean
  above: Comment | undefined
  /** Above an earlier call in its chain that gave it its path. */
  ofPath: Comment | undefined
  lastHandler?: { name: string; isNearby: boolean; comment: Comment | undefined }
}

function readCall(tokens: Tokens, open: number, file: string): Call {
  const decorator = decoratorEndingAt(tokens, tokens.partner(open))
  const isDecorator = decorator !== undefined
  const above = toComment(isDecorator ? decoratedComment(tokens, decorator) : callComment(tokens, open), file)
  const pathCall = isDecorator ? undefined : pathCallBefore(tokens, open)
  const ofPath = pathCall === undefined ? undefined : toComment(callComment(tokens, pathCall), file)
  return { tokens, open, file, isDecorator, above, ofPath }
}

class CommentReader {
  readonly locator = new FunctionLocator()
  readonly #notice: (message: string) => void
  readonly #files = new Map<string, Tokens | undefined>()
  readonly #functions = new Map<Tokens, Map<string, number | undefined>>()
  readonly #named = new Map<Tokens, ReturnType<typeof callsByName>>()
  readonly #calls = new Map<Tokens, Map<number, Call>>()
  readonly #handlers = new Map<Function, Comment | undefined>()
  /** The texts of functions that factories return. One factory may make thousands, and none has a comment. */
  readonly #manufactured = new Set<string>()

  constructor(notice: (message: string) => void) {
    this.#notice = notice
  }

  read(route: Route): RouteComments {
    const { site, handler, origin } = route
    if (handler && OWN_TEXT in handler) return { own: [{ text: String(handler[OWN_TEXT]), file: '' }], path: undefined }
    if (origin === 'framework') return NONE
    const call = this.#callAt(site)
    const declaration = this.#declarationOf(route, call)
    const path = declaration === call ? call?.ofPath : (declaration?.above ?? call?.ofPath)
    const defined = call?.isDecorator || !handler ? undefined : this.#definedComment(handler, call)
    const own = [call?.above, defined?.text === call?.above?.text ? undefined : defined].filter(found => !!found)
    return own.length > 0 || path ? { own, path } : NONE
  }

  /** Asking the runtime for a line is slow in a long function, so a call that spells out the name and path is taken. */
  #declarationOf({ name, pattern, patternSite }: Route, call: Call | undefined): Call | undefined {
    if (!patternSite || !call || name === null) return this.#callAt(patternSite)
    const { tokens, file } = call
    if (!this.#named.has(tokens)) this.#named.set(tokens, callsByName(tokens))
    const found = this.#named.get(tokens)!.get(name)
    const spelt = found?.second.replaceAll('\\\\', '\\')
    return found && spelt === pattern ? this.#call(tokens, found.open, file) : this.#callAt(patternSite)
  }

  #callAt(site: Site | null | undefined): Call | undefined {
    const tokens = site && this.#tokensOf(site.file)
    const open = tokens ? callAt(tokens, tokens.at(site.line, site.column)) : undefined
    return open === undefined ? undefined : this.#call(tokens!, open, site!.file)
  }

  /** A call in a loop may register thousands of routes, and is read once. */
  #call(tokens: Tokens, open: number, file: string): Call {
    if (!this.#calls.has(tokens)) this.#calls.set(tokens, new Map())
    const calls = this.#calls.get(tokens)!
    if (!calls.has(open)) calls.set(open, readCall(tokens, open, file))
    return calls.get(open)!
  }

  #definedComment(handler: Function, call: Call | undefined): Comment | undefined {
    if (call && call.lastHandler?.name !== handler.name) {
      const at = this.#nearbyDefinition(call.tokens, call.open, handler.name)
      const comment = at === undefined ? undefined : toComment(definitionComment(call.tokens, at), call.file)
      call.lastHandler = { name: handler.name, isNearby: at !== undefined, comment }
    }
    return call?.lastHandler!.isNearby ? call.lastHandler!.comment : this.#handlerComment(handler)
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
