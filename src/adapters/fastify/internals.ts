// The parts of Fastify and of its router, find-my-way, that this adapter relies on. They are the same in 4 and 5.
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Layer } from '../../model/index.ts'

/** An instance: the app, or the encapsulated scope of a plugin, whose prototype is its parent. */
export interface Fastify {
  version: string
  prefix: string
  server: Server
  supportedMethods?: string[]
  routing(req: IncomingMessage, res: ServerResponse): void
  addHook(stage: string, hook: Function): unknown
  register(plugin: unknown, options?: object): unknown
  hasConstraintStrategy(name: string): boolean
  printPlugins(): string
  ready(done?: (error: unknown) => void): PromiseLike<unknown>
  close(): Promise<unknown>
}

/** A request's hooks in running order. */
export const STAGES_BEFORE_HANDLER = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const
export const STAGES_AFTER_HANDLER = ['preSerialization', 'onSend', 'onResponse'] as const
export const STAGES_OF_FAILURE = ['onError', 'onTimeout', 'onRequestAbort'] as const
export const STAGES = [...STAGES_BEFORE_HANDLER, ...STAGES_AFTER_HANDLER, ...STAGES_OF_FAILURE] as const
export type Stage = (typeof STAGES)[number]

/** Whether a layer of any framework runs only once a route's handler has, or in its place. */
export function comesAfterHandler({ kind, stage }: Layer): boolean {
  const isLate = (STAGES.slice(STAGES_BEFORE_HANDLER.length) as (string | undefined)[]).includes(stage)
  return isLate || kind.endsWith('-handler') || kind === 'not-found'
}

/** One link of a chain: its prototype is the handler that gets what this one throws. */
export interface ErrorHandler {
  func?: Function
}

/** What the router stores for a route. Its functions are bound copies of the user's. */
export type Context = Record<Stage, Function[] | null> & {
  server: Fastify
  handler: Function
  errorHandler: ErrorHandler
  schema?: Record<string, any>
  config: { url?: string; method?: string | string[] }
}

export type RouteOptions = Partial<Record<Stage, Function | Function[]>> & {
  method: string | string[]
  url: string
  handler: Function
  errorHandler?: Function
  name?: unknown
  config?: Record<string, unknown>
}

export type Constraints = Record<string, unknown>

export interface Router {
  routes: { method: string; path: string; opts: { constraints?: Constraints }; store: Context }[]
  trees: Record<string, { handlerStorage: object } | undefined>
  constrainer: {
    strategies: Record<string, { isCustom?: boolean; mustMatchWhenDerived?: boolean } | undefined>
    deriveConstraints(req: object, ctx: undefined, done: (error: unknown, derived?: Constraints) => void): void
    newStoreForConstraint(name: string): { set(value: unknown, mark: number): void; get(value: unknown): unknown }
  }
  on(method: string | string[], path: string, ...rest: unknown[]): void
  find(method: string, url: string, derived?: Constraints): Match | null
}

export interface Match {
  /** `null` when the router turns the URL away. */
  store: Context | null
  params: Record<string, unknown>
}

const keys = new WeakMap<object, Map<string, symbol>>()

/** The symbol with this description on an object or its prototypes. Each copy of a package has its own. */
export function keyOf(holder: object, description: string): symbol | undefined {
  let known = keys.get(holder)
  if (!known) keys.set(holder, (known = new Map()))
  if (known.has(description)) return known.get(description)
  const parent: object | null = Object.getPrototypeOf(holder)
  const key =
    Object.getOwnPropertySymbols(holder).find(symbol => symbol.description === description) ??
    (parent ? keyOf(parent, description) : undefined)
  if (key) known.set(description, key)
  return key
}

export function hidden<T>(holder: object, description: string): T {
  return (holder as Record<symbol, T>)[keyOf(holder, description)!]!
}

/** An early Fastify 4 lacks the newer stages. */
export const hooksOf = (scope: Fastify, stage: Stage): Function[] =>
  hidden<Partial<Record<Stage, Function[]>>>(scope, 'fastify.hooks')[stage] ?? []
export const errorHandlerOf = (scope: Fastify) => hidden<ErrorHandler>(scope, 'fastify.errorHandler')
export const notFoundRouterOf = (app: Fastify) => hidden<{ router: Router }>(app, 'fastify.404').router

/** There may be many thousands of contexts, all with the same keys, so one is searched for all. */
export function impliedHeadTest(): (context: Context) => boolean {
  let key: symbol | undefined
  return context => Reflect.get(context, (key ??= keyOf(context, 'fastify.routeByFastify')!)) === true
}

/** A scope and all that are within it, parents first. */
export function scopesOf(scope: Fastify): Fastify[] {
  return [scope, ...hidden<Fastify[]>(scope, 'fastify.children').flatMap(scopesOf)]
}

export const isWithin = (scope: Fastify, outer: Fastify) =>
  scope === outer || Object.prototype.isPrototypeOf.call(outer, scope)

/** Fastify keeps its router in a closure, but calls it through the prototype that the not-found router has too. */
export function routerOf(app: Fastify): Router {
  const prototype = Object.getPrototypeOf(notFoundRouterOf(app))
  const original = prototype.hasConstraintStrategy
  prototype.hasConstraintStrategy = function (this: Router) {
    return this
  }
  try {
    return app.hasConstraintStrategy('host') as unknown as Router
  } finally {
    prototype.hasConstraintStrategy = original
  }
}

/** Before version 4 there is no way to its router. */
export const isReadable = (app: Fastify): boolean => typeof app.hasConstraintStrategy === 'function'
