// Puts a request to the app's own router without running what it finds.
import type { Candidate, Probe } from '../../model/index.ts'
import { hidden, type Constraints, type Context, type Fastify, type Match, type Router } from './internals.ts'

interface Handle {
  store: Context
  constraints: Constraints
}

export interface PathMatch {
  context: Context
  method: string
  params: Record<string, unknown>
  predicates: Candidate['predicates']
}

export interface Lookup {
  /** After `rewriteUrl`. */
  url: string
  /** The route that the router picks. */
  picked: Context | undefined
  /** Every route that takes the path, those of the request's method first, in the order tried. */
  matches: PathMatch[]
  rejection?: string
}

export function constraintText(name: string, value: unknown): string {
  const values = [value].flat().map(one => (typeof one === 'symbol' ? one.description : String(one)))
  return `${name} ${value instanceof RegExp ? '~' : '='} ${values.join(', ')}`
}

export class Matcher {
  readonly #app: Fastify
  readonly #router: Router
  /** The prototype of what holds the routes at one node of the tree. */
  readonly #storage: { getMatchingHandler(this: { handlers: Handle[] }): Handle | null }

  constructor(app: Fastify, router: Router) {
    this.#app = app
    this.#router = router
    const scratch = new (router.constructor as new () => Router)()
    scratch.on('GET', '/', () => {})
    this.#storage = Object.getPrototypeOf(scratch.trees['GET']!.handlerStorage)
  }

  async lookUp({ method, url, headers }: Probe): Promise<Lookup> {
    const req = { method, url, originalUrl: url, headers: { ...headers }, socket: { remoteAddress: '127.0.0.1' } }
    const { rewriteUrl } = hidden<{ rewriteUrl?: (req: object) => string }>(this.#app, 'fastify.options')
    if (rewriteUrl) req.url = url = rewriteUrl.call(this.#app, req)
    const derived = await new Promise<Constraints | undefined | Error>(resolve => {
      this.#router.constrainer.deriveConstraints(req, undefined, (error, found) => {
        resolve(error ? new Error(`a constraint failed: ${(error as Error).message}`) : found)
      })
    })
    if (derived instanceof Error) return { url, picked: undefined, matches: [], rejection: derived.message }
    const picked = this.#router.find(method, url, derived)
    if (picked && !picked.store) return { url, picked: undefined, matches: [], rejection: whyRejected(url) }
    const methods = new Set([method, ...Object.keys(this.#router.trees)])
    const matches = [...methods].flatMap(one => this.#everyMatch(one, url, derived))
    return { url, picked: picked?.store ?? undefined, matches }
  }

  /** Each search is told that the routes found so far do not match, so it backtracks to the next. */
  #everyMatch(method: string, url: string, derived: Constraints | undefined): PathMatch[] {
    // A compiled router has a `find` of its own, with the choice of route written into it.
    const { find } = Object.getPrototypeOf(this.#router) as Router
    const { getMatchingHandler } = this.#storage
    const found = new Map<Handle, Match>()
    let offered: Handle | null = null
    this.#storage.getMatchingHandler = function () {
      return (offered = this.handlers.findLast(handle => !found.has(handle)) ?? null)
    }
    try {
      for (let match; (match = find.call(this.#router, method, url, derived))?.store;) found.set(offered!, match!)
    } finally {
      this.#storage.getMatchingHandler = getMatchingHandler
    }
    return [...found].map(([{ store, constraints }, { params }]) => ({
      context: store,
      method,
      params: { ...params },
      predicates: this.#judge(constraints, derived ?? {}),
    }))
  }

  #judge(constraints: Constraints, derived: Constraints): Candidate['predicates'] {
    const { constrainer } = this.#router
    const judged = Object.entries(constraints).map(([name, value]) => {
      const store = constrainer.newStoreForConstraint(name)
      store.set(value, 1)
      return { text: constraintText(name, value), ok: derived[name] !== undefined && Boolean(store.get(derived[name])) }
    })
    for (const [name, value] of Object.entries(derived)) {
      const isDemanded = value !== undefined && constrainer.strategies[name]?.mustMatchWhenDerived
      if (isDemanded && !(name in constraints)) judged.push({ text: `no ${name} is asked for`, ok: false })
    }
    return judged
  }
}

function whyRejected(url: string): string {
  try {
    decodeURI(url.split(/[?#]/, 1)[0]!)
    return 'a parameter is longer than maxParamLength'
  } catch {
    return 'malformed percent-encoding'
  }
}
