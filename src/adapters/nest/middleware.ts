// The middleware of `configure(consumer)`. Whether it runs for a request is left to Nest's own checks to say.
import { callerSite, type Site } from '../../base/index.ts'
import type { Layer, Tracer } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { traceCallback } from '../common/tracing/spans.ts'
import { layerFacts } from '../common/naming/layer-facts.ts'
import { standIns } from '../common/naming/represented.ts'
import { useOnBehalfOf, VISITS } from '../fastify/connect-middleware.ts'
import {
  core,
  type CoreClasses,
  type Middleware,
  type Mount,
  type NestApp,
  type Platform,
  type Wrapper,
} from './internals.ts'
import { className } from './names.ts'

/** What `consumer.apply(…)` gives. */
interface ConfigProxy {
  builder: object
  middleware: unknown[]
  getExcludedRoutes(): unknown[]
}

/** For each layer, the function that the platform calls. A request with `VISITS` runs none of the user's code in it. */
export type Mounts = Map<Layer, Middleware>

/** One `consumer.apply(…).exclude(…).forRoutes(…)`. */
interface Application {
  site: Site | null
  /** As the user gave them; Nest's configuration holds a class for each, in the same order. */
  given: Function[]
  excludes(req: unknown): boolean
}

const EVERY_PATH = /^\/?(?:\*\w*|\{\*\w+\}|\(\.\*\))\/?$/
/** By Nest's `RequestMethod`, in which 5 is every method. */
const METHODS = ['GET', 'POST', 'PUT', 'DELETE', 'PATCH', undefined, 'OPTIONS', 'HEAD']
const applications = new WeakMap<object, Application>()
const watched = new WeakSet<object>()

/** Has Nest apply the same exclusions to a function of ours, and sees whether a request gets through to it. */
function exclusionsOf(proxy: ConfigProxy): Application['excludes'] {
  if (proxy.getExcludedRoutes().length === 0) return () => false
  let twin: { use: (req: unknown, res: unknown, next: () => boolean) => boolean } | undefined
  return req => {
    if (!twin) {
      const builder = Object.assign(Object.create(proxy.builder), { middlewareCollection: new Set() })
      Object.assign(Object.create(proxy), { builder, middleware: [() => false] }).forRoutes()
      twin = new (builder.build()[0].middleware[0])()
    }
    return twin!.use(req, {}, () => true)
  }
}

function watchBuilder(Builder: CoreClasses['MiddlewareBuilder']): void {
  if (!Builder || watched.has(Builder)) return
  watched.add(Builder)
  const sites = new WeakMap<object, Site | null>()
  intercept(Builder.prototype, 'apply', ({ proceed }) => {
    const proxy = proceed()
    sites.set(proxy, callerSite())
    return proxy
  })
  intercept<ConfigProxy>(Builder.ConfigProxy.prototype, 'forRoutes', ({ self: proxy, proceed }) => {
    const builder = proceed()
    const given = proxy.middleware.filter(item => typeof item === 'function')
    applications.set(builder.build().at(-1), { site: sites.get(proxy) ?? null, given, excludes: exclusionsOf(proxy) })
    return builder
  })
}

/** Where middleware for every path ends up: under the global prefix, unless some routes are outside it. */
function pathOfEverything({ config }: NestApp): string | null {
  const prefix = config.getGlobalPrefix().replace(/^\/|\/$/g, '')
  return prefix && !config.getGlobalPrefixOptions?.().exclude?.length ? `/${prefix}` : null
}

export function recordMiddleware(app: NestApp, tracer: Tracer | undefined): Mounts {
  watchBuilder(core.classes['MiddlewareBuilder'])
  const mounts: Mounts = new Map()
  // Nest awaits each registration before it starts the next.
  let config: { middleware: Function[] }
  let wrapper: Wrapper
  let requestMethod: number
  intercept(app.middlewareModule, 'registerRouteMiddleware', ({ args, proceed }) => {
    config = args[2]
    requestMethod = args[1].method
    return proceed()
  })
  intercept(app.middlewareModule, 'bindHandler', ({ args, proceed }) => {
    wrapper = args[0]
    return proceed()
  })
  intercept(app.middlewareModule, 'registerHandler', ({ args, proceed }) => {
    // The arguments differ from version to version; old ones have the method and the path apart, and before 8 no platform.
    const runAt = args.findLastIndex(argument => typeof argument === 'function')
    const [target, routePath, run] = [
      args[0] as Platform | Mount,
      args[runAt - 1]?.path ?? args[runAt - 1],
      args[runAt],
    ]
    const application = applications.get(config)
    const given = application?.given[config.middleware.indexOf(wrapper.metatype!)]
    if (!application || !given) return proceed()
    // Nest excludes by overriding `use` in a subclass, which a `use` that is a property hides.
    const canBeExcluded = !(
      given.prototype &&
      wrapper.instance instanceof given &&
      Object.hasOwn(wrapper.instance, 'use')
    )
    const isClass = typeof given.prototype?.use === 'function' || wrapper.metatype === given
    const facts = isClass ? {} : layerFacts(given, { verb: 'apply', args: application.given, site: application.site })
    const layerAt = (path: string | null): Layer => ({
      ...facts,
      name: className(given),
      kind: 'middleware',
      path,
      site: application.site,
    })
    const everywhere = EVERY_PATH.test(routePath) ? layerAt(pathOfEverything(app)) : undefined
    const method = METHODS[requestMethod]
    let entered: Layer

    const innermost: Middleware = (req, res, next) => {
      const visits: Layer[] | undefined = Reflect.get(req, VISITS)
      if (!visits && !tracer) return run(req, res, next)
      const runs = !(canBeExcluded && application.excludes(req))
      if (!visits) return (runs ? traceCallback(tracer!, entered, run, 2) : run)(req, res, next)
      // Older versions leave the method to Express's router, which has only matched the path here.
      const { method: asked } = req as { method: string }
      if (runs && (!method || method === asked || (method === 'GET' && asked === 'HEAD'))) visits.push(entered)
      return next()
    }
    const watchedMount =
      (mount: Mount): Mount =>
      (path, callback) => {
        const layer = everywhere ?? layerAt(path.replace(/\$$/, '').replace(/^\/$/, '') || null)
        const outermost: Middleware = (req, res, next) => {
          entered = layer
          return callback(req, res, next)
        }
        mounts.set(layer, outermost)
        standIns.set(outermost, { role: 'layer', layer })
        return useOnBehalfOf(layer, () => mount(path, outermost))
      }
    const watchedTarget =
      typeof target === 'function'
        ? watchedMount(target)
        : Object.assign(Object.create(target), {
            createMiddlewareFactory: async (method: number) =>
              watchedMount(await target.createMiddlewareFactory(method)),
          })
    return proceed(args.with(0, watchedTarget).with(runAt, innermost))
  })
  return mounts
}
