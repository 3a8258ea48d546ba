// Notes what Fastify forgets once a call has returned: where it was made, and the user's own, unbound functions.
import { callerSite, userSite, type Site } from '../../errors/index.ts'
import type { Tracer } from '../../model/index.ts'
import { intercept } from '../common/intercept.ts'
import { watchUse, type Use } from './connect-middleware.ts'
import { errorHandlerOf, isImpliedHead, routerOf } from './internals.ts'
import type { Context, ErrorHandler, Fastify, RouteOptions } from './internals.ts'

const FRAMEWORK = /[\\/]node_modules[\\/](?:fastify|avvio|find-my-way|fastq|@nestjs[\\/][\w-]+)[\\/]/

/** A call that gave a function to a scope. */
export interface Added {
  fn: Function
  scope: Fastify
  site: Site | null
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
  /** The `register` calls of each named plugin. */
  readonly plugins = new Map<string, (Site | null)[]>()
}

export const recordings = new WeakMap<Fastify, Recording>()

export function record(app: Fastify, tracer: Tracer | undefined): void {
  const recording = new Recording()
  recordings.set(app, recording)
  recordRoutes(app, recording)

  // Scopes inherit these methods from the app, so `self` is the scope that was called.
  intercept<Fastify>(app, 'addHook', ({ self: scope, args: [stage, fn], proceed }) => {
    const added = { fn, scope, stage, site: userSite(FRAMEWORK), caller: callerSite() }
    recording.hooks.set(fn, [...(recording.hooks.get(fn) ?? []), added])
    return proceed()
  })
  intercept<Fastify>(app, 'setErrorHandler', ({ self: scope, args: [fn], proceed }) => {
    const result = proceed()
    recording.errorHandlers.set(errorHandlerOf(scope), { fn, scope, site: userSite(FRAMEWORK) })
    return result
  })
  intercept<Fastify>(app, 'setNotFoundHandler', ({ self: scope, args, proceed }) => {
    const fn = args.find(argument => typeof argument === 'function')
    const options = typeof args[0] === 'object' ? { ...args[0] } : {}
    if (fn) recording.notFoundHandlers.set(scope, { fn, scope, options, site: userSite(FRAMEWORK) })
    return proceed()
  })
  intercept<Fastify>(app, 'decorate', ({ args: [name, value, ...rest], proceed }) => {
    if (typeof value !== 'function' || typeof name !== 'string') return proceed()
    if (name === 'use') return proceed([name, watchUse(value, recording.uses, () => userSite(FRAMEWORK), tracer), ...rest])
    recording.decorations.set(value, name)
    return proceed()
  })
  intercept<Fastify>(app, 'register', ({ args: [plugin], proceed }) => {
    const site = userSite()
    const note = (loaded: any): void => {
      const name = (loaded?.default ?? loaded)?.[Symbol.for('plugin-meta')]?.name ?? loaded?.[Symbol.for('plugin-meta')]?.name
      if (name) recording.plugins.set(name, [...(recording.plugins.get(name) ?? []), site])
    }
    // A failed import is Fastify's to report.
    if (plugin instanceof Promise) plugin.then(note, () => {})
    else note(plugin)
    return proceed()
  })
}

/** `onRoute` shows a route's options, and the router then gets its context; nothing else connects the two. */
function recordRoutes(app: Fastify, recording: Recording): void {
  const announced: { options: RouteOptions; fn: Function; first?: AddedRoute }[] = []
  const routeImplying = (handler: Function, scope: Fastify) =>
    announced.findLast(({ fn, first }) => fn === handler && first?.scope === scope && !first.twinOf)?.first
  app.addHook('onRoute', (options: RouteOptions) => {
    announced.push({ options, fn: options.handler })
  })
  intercept(routerOf(app), 'on', ({ args: [method, pattern, , , context], proceed }) => {
    // The router calls itself again for each form of a path with an optional parameter.
    if (recording.routes.has(context)) return proceed()
    const call = announced.findLast(({ options }) => options.method === method && options.url === pattern)
    if (call) {
      const twinOf = isImpliedHead(context) ? routeImplying(call.fn, context.server) : call.first
      const site = twinOf ? twinOf.site : userSite(FRAMEWORK)
      const added = { fn: call.fn, options: call.options, scope: context.server, site, pattern, twinOf }
      recording.routes.set(context, added)
      call.first ??= added
    }
    return proceed()
  })
}
