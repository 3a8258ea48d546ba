import { isAbsolute } from 'node:path'
import { isUsersFile, shortPath, type Site } from '../../base/index.ts'
import { runningFileOf } from '../../base/sites/call-site.ts'
import { pathOf } from '../../base/sites/source-positions.ts'
import type { Route } from '../../model/index.ts'
import { definitionSite, leftByFactory, unbound } from '../../process/inspector.ts'
import { callComment, definitionComment, isReturned } from '../../source/doc-comments.ts'
import { textOf } from '../../source/index.ts'
import { callAt, functionAt, sourceFile, type SourceFile, type Written } from '../../source/source-file.ts'
import type { Call, Node } from '../../source/syntax.ts'
import { callsByName, handlerGiven, pathCallBefore } from './calls.ts'
import { whyUnreadable } from './read-text.ts'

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
  return routes.map(route => reader.read(route))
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

const MOST_WRAPPERS = 5

/** A call or a decorator that registers routes. */
interface Registering {
  /** None for a decorator. */
  call: Written<Call> | undefined
  above: Comment | undefined
  /** Above an earlier call in its chain that gave it its path. */
  ofPath: Comment | undefined
}

function readCall(call: Written<Call>): Registering {
  const pathCall = pathCallBefore(call)
  const { file } = call.source
  return { call, above: toComment(callComment(call), file), ofPath: pathCall && toComment(callComment(pathCall), file) }
}

const commentOf = (definition: Written): Comment | undefined =>
  toComment(definitionComment(definition), definition.source.file)

/** The innermost node of a kind at a place, and the node that holds it. */
function nodeAt(source: SourceFile, site: Site, type: RegExp): (Written & { holder: Node }) | undefined {
  const nodes = source.tree?.nodesAt(source.offsetOf(site)) ?? []
  const index = nodes.findLastIndex(node => type.test(node.type))
  return index > 0 ? { node: nodes[index]!, holder: nodes[index - 1]!, source } : undefined
}

class CommentReader {
  readonly #notice: (message: string) => void
  readonly #files = new Map<string, SourceFile | undefined>()
  readonly #named = new Map<SourceFile, ReturnType<typeof callsByName>>()
  /** A call in a loop may register thousands of routes, and is read once. */
  readonly #calls = new Map<Node, Registering>()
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
    const registering = this.#registeringAt(site)
    const { call, above, ofPath } = registering ?? {}
    const declaration = this.#declarationOf(route, call)
    const path = declaration === registering ? ofPath : (declaration?.above ?? ofPath)
    const defined = (registering && !call) || !handler ? undefined : this.#definedComment(handler, call)
    const own = [above, defined?.text === above?.text ? undefined : defined].filter(found => !!found)
    return own.length > 0 || path ? { own, path } : NONE
  }

  /** Asking the runtime for a line is slow in a long function, so a call that spells out the name and path is taken. */
  #declarationOf({ name, pattern, patternSite }: Route, call: Written<Call> | undefined): Registering | undefined {
    if (!patternSite || !call || name === null) return this.#registeringAt(patternSite)
    if (!this.#named.has(call.source)) this.#named.set(call.source, callsByName(call.source))
    const found = this.#named.get(call.source)!.get(name)
    return found?.second === pattern ? this.#registering(found.call) : this.#registeringAt(patternSite)
  }

  #registeringAt(site: Site | null | undefined): Registering | undefined {
    // TypeScript runs under its own name, which costs nothing to learn; `site.file` finds the line as well.
    const running = site && runningFileOf(site)
    const source = site && this.#commented(running && /\.[cm]?tsx?$/.test(running) ? pathOf(running) : site.file)
    if (!source) return undefined
    const decorator = nodeAt(source, site, /^Decorator$/)
    if (decorator) return { call: undefined, above: commentOf({ node: decorator.holder, source }), ofPath: undefined }
    const call = callAt(site)
    return call && this.#registering(call)
  }

  #registering(call: Written<Call>): Registering {
    if (!this.#calls.has(call.node)) this.#calls.set(call.node, readCall(call))
    return this.#calls.get(call.node)!
  }

  /** Most handlers are written in the call or beside it, and finding them there is cheaper than asking. */
  #definedComment(handler: Function, call: Written<Call> | undefined): Comment | undefined {
    const nearby = call && handlerGiven(call, handler.name)
    if (nearby) return commentOf(nearby)
    if (!this.#handlers.has(handler))
      this.#handlers.set(handler, this.#manufactured.has(textOf(handler)) ? undefined : this.#locatedComment(handler))
    return this.#handlers.get(handler)
  }

  #locatedComment(given: Function, wrappers = 0): Comment | undefined {
    const fn = unbound(given)
    const site = definitionSite(fn)
    // A wrapper's file may have no comments where that of what it wraps has.
    const source = site && isUsersFile(site.file) ? (this.#commented(site.file) ?? sourceFile(site.file)) : undefined
    // The runtime places a class at its constructor, if it has one.
    const definition =
      source && (textOf(fn).startsWith('class') ? nodeAt(source, site!, /^Class(?!Body)/) : functionAt(site!))
    if (definition && (definitionComment(definition) !== undefined || !isReturned(definition)))
      return commentOf(definition)
    // A wrapper holds what it wraps, and nothing else.
    const [inner, ...others] = wrappers < MOST_WRAPPERS ? leftByFactory(fn) : []
    if (typeof inner === 'function' && others.length === 0) return this.#locatedComment(inner, wrappers + 1)
    if (definition && wrappers === 0) this.#manufactured.add(textOf(fn))
    return undefined
  }

  /** A file that has JSDoc. No other is worth parsing. */
  #commented(file: string): SourceFile | undefined {
    if (!this.#files.has(file)) this.#files.set(file, isAbsolute(file) ? this.#open(file) : undefined)
    return this.#files.get(file)
  }

  #open(file: string): SourceFile | undefined {
    const source = sourceFile(file)
    if (source.failure) {
      this.#notice(
        `Cannot read ${shortPath(file)} (${whyUnreadable(source.failure)}), so its comments are missing. ` +
          'Describe the app where its source files can be read.',
      )
    }
    if (!source.text.includes('/**')) return undefined
    if (!source.tree) this.#notice(`${shortPath(file)} has syntax that p cannot parse, so its comments are missing.`)
    return source.tree && source
  }
}
