// Notes what Fastify forgets once a call has returned: where it was made, and the user's own, unbound functions.
import { callerSite, userSite, type Site } from '../../base/index.ts'
import type { Tracer } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { functionsIn, observeCalls, type Registration } from '../common/recording/registration.ts'
import { watchUse, type Use } from './connect-middleware.ts'
import { STAGES, errorHandlerOf, impliedHeadTest, routerOf } from './internals.ts'
import type { Context, ErrorHandler, Fastify, RouteOptions } from './internals.ts'

const FRAMEWORK = /[\\/]node_modules[\\/](?:fastify|avvio|find-my-way|fastq|@nestjs[\\/][\w-]+)[\\/]/
const VERBS = ['route', 'all', 'get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'trace', 'query']

const PLUGIN_META = Symbol.for('plugin-meta')

/** A plugin, or a module that exports one. */
interface LoadedPlugin {
  [PLUGIN_META]?: { name?: string }
  default?: LoadedPlugin
}

/** A call that gave a function to a scope. */
export interface Added {
  fn: Function
  scope: Fastify
  site: Site | null
  registration?: Registration | undefined
}

export interface AddedHook extends Added {
  stage: string
  /** Whoever made the call itself, which may be a package acting for the user. */
  caller: Site | null
}

export interface AddedRoute extends Added {
  /** As the `onRoute` hooks left them. */
  options: RouteOptions
  /** For a HEAD route that Fastify added by itself, and for `/prefix/` beside `/prefix`: the route that it serves. */
  twinOf?: AddedRoute | undefined
  pattern: string
}

export class Recording {
  readonly routes = new Map<Context, AddedRoute>()
  readonly hooks = new Map<Function, AddedHook[]>()
  readonly errorHandlers = new Map<ErrorHandler, Added>()
  readonly notFoundHandlers = new Map<Fastify, Added & { options: Partial<RouteOptions> }>()
  readonly uses: Use[] = []
  readonly decorations = new WeakMap<Function, string>()
  /** The hooks that an `onRoute` hook gave to a route, as @fastify/rate-limit does. */
  readonly injected = new WeakMap<Function, Added>()
  readonly wrapped = new WeakMap<Function, Function>()
  /** The hooks that @fastify/auth made, with the user's checks in each. */
  readonly compositions = new WeakMap<Function, { parts: Function[]; needsAll: boolean }>()
  /** The `register` calls of each named plugin. */
  readonly plugins = new Map<string, (Site | null)[]>()
}

export const recordings = new WeakMap<Fastify, Recording>()

export function record(app: Fastify, tracer: Tracer | undefined): void {
  const recording = new Recording()
  recordings.set(app, recording)
  recordRoutes(app, recording)

  // Scopes inherit these methods from the app, so `self` is the scope that was called.
  observeCalls(app, 'addHook', FRAMEWORK, (scope, registration, proceed, args) => {
    const [stage, fn] = args
    const added = { fn, scope, stage, registration, site: registration.site, caller: callerSite() }
    if (stage === 'onRoute' && typeof fn === 'function') args[1] = watchOnRoute(added, recording)
    if (!recording.hooks.has(fn)) recording.hooks.set(fn, [])
    recording.hooks.get(fn)!.push(added)
    return proceed()
  })
  observeCalls(app, 'setErrorHandler', FRAMEWORK, (scope, registration, proceed, [fn]) => {
    const result = proceed()
    recording.errorHandlers.set(errorHandlerOf(scope), { fn, scope, registration, site: registration.site })
    return result
  })
  observeCalls(app, 'setNotFoundHandler', FRAMEWORK, (scope, registration, proceed, args) => {
    const fn = args.find(argument => typeof argument === 'function')
    const options = typeof args[0] === 'object' ? { ...args[0] } : {}
    if (fn) recording.notFoundHandlers.set(scope, { fn, scope, options, registration, site: registration.site })
    return proceed()
  })
  intercept<Fastify>(app, 'decorate', ({ args: [name, value, ...rest], proceed }) => {
    if (typeof value !== 'function' || typeof name !== 'string') return proceed()
    if (name === 'use')
      return proceed([name, watchUse(value, recording.uses, () => userSite(FRAMEWORK), tracer), ...rest])
    recording.decorations.set(value, name)
    return name === 'auth' ? proceed([name, watchComposition(value, recording), ...rest]) : proceed()
  })
  intercept<Fastify>(app, 'register', ({ args: [plugin], proceed }) => {
    const site = userSite()
    const note = (loaded: LoadedPlugin | undefined): void => {
      const name = loaded?.default?.[PLUGIN_META]?.name ?? loaded?.[PLUGIN_META]?.name
      if (name) recording.plugins.set(name, [...(recording.plugins.get(name) ?? []), site])
    }
    // A failed import is Fastify's to report.
    if (plugin instanceof Promise) plugin.then(note, () => {})
    else note(plugin)
    return proceed()
  })
}

function watchOnRoute({ fn: onRoute, scope, site }: Added, recording: Recording): Function {
  const hooksIn = (options: RouteOptions) => functionsIn(STAGES.map(stage => options[stage]))
  return function (this: Fastify, options: RouteOptions) {
    const before = hooksIn(options)
    const result = onRoute.call(this, options)
    for (const [index, fn] of hooksIn(options).entries()) {
      if (before.includes(fn)) continue
      // Instrumentation wraps each hook in its place, and the wrapper still stands for the user's.
      const wrapped = before[index] && !hooksIn(options).includes(before[index]) ? before[index] : undefined
      if (!wrapped) recording.injected.set(fn, { fn, scope, site })
      else recording.wrapped.set(fn, recording.wrapped.get(wrapped) ?? wrapped)
    }
    return result
  }
}

function watchComposition(auth: Function, recording: Recording): Function {
  // A decoration called `auth` may as well be a hook itself, and Fastify looks at a hook's kind and length.
  if (auth.length !== 2 || !String(auth).includes('relation')) return auth
  return function (this: unknown, ...args: unknown[]) {
    // Taken first: it replaces them by bound copies.
    const parts = functionsIn(args)
    const [list, options] = args as [unknown[], { relation?: string } | undefined]
    const needsAll = parts.length === 1 || (options?.relation === 'and' && !list.some(Array.isArray))
    const hook = auth.apply(this, args)
    if (typeof hook === 'function') recording.compositions.set(hook, { parts, needsAll })
    return hook
  }
}

/** `onRoute` shows a route's options, and the router then gets its context; nothing else connects the two. */
function recordRoutes(app: Fastify, recording: Recording): void {
  const announced: { options: RouteOptions; fn: Function; first?: AddedRoute }[] = []
  const isImpliedHead = impliedHeadTest()
  // An `onRoute` hook may have added other routes since, or changed the path.
  function routeImplying(handler: Function, pattern: string): AddedRoute | undefined {
    const shares = ({ fn, first }: (typeof announced)[number]) => fn === handler && first && !first.twinOf
    return (announced.findLast(call => call.options.url === pattern && shares(call)) ?? announced.findLast(shares))
      ?.first
  }
  let registration: Registration | undefined
  for (const verb of VERBS) {
    observeCalls(app, verb, FRAMEWORK, (_, call, proceed) => {
      const enclosing = registration
      registration = call
      try {
        return proceed()
      } finally {
        registration = enclosing
      }
    })
  }
  app.addHook('onRoute', (options: RouteOptions) => {
    announced.push({ options, fn: options.handler })
  })
  intercept(routerOf(app), 'on', ({ args: [method, pattern, , , context], proceed }) => {
    // The router calls itself again for each form of a path with an optional parameter.
    if (recording.routes.has(context)) return proceed()
    const call = announced.findLast(({ options }) => options.method === method && options.url === pattern)
    if (call) {
      const twinOf = isImpliedHead(context) ? routeImplying(call.fn, pattern) : call.first
      const site = registration ? registration.site : userSite(FRAMEWORK)
      const added = { fn: call.fn, options: call.options, scope: context.server, site, registration, pattern, twinOf }
      recording.routes.set(context, added)
      call.first ??= added
    }
    return proceed()
  })
}
