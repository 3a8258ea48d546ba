// Express keeps neither where a layer was added, nor every mount's path, nor the apps that were mounted.
import { METHODS } from 'node:http'
import type { PackageFile } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { observeExport } from '../common/recording/observe-export.ts'
import { functionsIn, observeCalls, type Registration } from '../common/recording/registration.ts'
import {
  isApp,
  type ExpressApp,
  type ExpressModule,
  type ExpressRoute,
  type Router,
  type StackLayer,
} from './internals.ts'

export interface LayerRecord {
  /** As it was given: packages such as express-async-errors put a wrapper in the layer. */
  fn: Function
  registration: Registration | undefined
  /** For `use`. */
  path?: unknown
}

export interface VirtualHost {
  host: unknown
  target: Function
  /** The `vhost` function itself, which holds the matcher. */
  vhost(host: unknown, target: Function): Function
}

const FRAMEWORK = /[\\/]node_modules[\\/](?:express|router)[\\/]/
const VERBS = ['all', ...METHODS.map(method => method.toLowerCase())]
const observed = new WeakSet<object>()
const built = new Set<Router | ExpressApp>()

/** As a WeakMap, which at tens of thousands of entries slows every garbage collection. */
function notes<Key extends object, Value>(): { get(key: Key): Value | undefined; set(key: Key, value: Value): void } {
  const field = Symbol('pyramidion')
  type Noted = { [field]?: Value }
  return { get: key => (key as Noted)[field], set: (key, value) => void ((key as Noted)[field] = value) }
}

export const layerRecords = notes<StackLayer, LayerRecord>()
export const routeRegistrations = notes<ExpressRoute, Registration>()
export const paramRegistrations = new WeakMap<Function, Registration>()
export const virtualHosts = new WeakMap<Function, VirtualHost>()

/** The apps and routers that were built since this was last called. */
export function takeBuilt(): (Router | ExpressApp)[] {
  const taken = [...built]
  built.clear()
  return taken
}

export const outermostApps = (): ExpressApp[] => [...built].filter(isApp).filter(app => !app.parent)

/** The sub-apps of the running `app.use`, which reach the router only inside closures. */
let mounting: Function[] = []

/** `app.get(path, …)` calls `route(path).get(…)`. The first is the user's line, and nearer the top of the stack. */
function observeShortcuts(prototype: object): void {
  for (const verb of VERBS) {
    // Express reads its settings through `get` on every request.
    const registers = (args: unknown[]): boolean => verb !== 'get' || args.length > 1
    observeCalls(prototype, verb, FRAMEWORK, (_self, _registration, proceed) => proceed(), registers)
  }
}

function observeRouter(prototype: object): void {
  observeShortcuts(prototype)
  observeCalls(prototype, 'use', FRAMEWORK, (router: Router, registration, proceed, args) => {
    const before = router.stack.length
    const result = proceed()
    const path: unknown = functionsIn([args[0]]).length > 0 ? '/' : args[0]
    functionsIn(args).forEach((given, index) => {
      const fn = (given.name === 'mounted_app' && mounting.shift()) || given
      const layer = router.stack[before + index]
      if (layer) layerRecords.set(layer, { fn, registration, path })
    })
    built.add(router)
    return result
  })
  observeCalls(prototype, 'param', FRAMEWORK, (_, registration, proceed, [, fn]) => {
    if (typeof fn === 'function') paramRegistrations.set(fn, registration)
    return proceed()
  })
  observeCalls(prototype, 'route', FRAMEWORK, (router: Router, registration, proceed) => {
    const route = proceed() as ExpressRoute
    built.add(router)
    routeRegistrations.set(route, registration)
    return route
  })
}

function observeRoute(prototype: object): void {
  for (const verb of VERBS) {
    observeCalls(prototype, verb, FRAMEWORK, (route: ExpressRoute, registration, proceed, args) => {
      const before = route.stack.length
      const result = proceed()
      // express-promise-router wraps each function again between `router.get` and here.
      const [written, added] = [functionsIn(registration.args), functionsIn(args)]
      const given = written.length === added.length ? written : added
      given.forEach((fn, index) => {
        const layer = route.stack[before + index]
        if (layer) layerRecords.set(layer, { fn, registration })
      })
      return result
    })
  }
}

function observeApplication(prototype: object): void {
  observeShortcuts(prototype)
  observeCalls(prototype, 'use', FRAMEWORK, (_app, _registration, proceed, args) => {
    const enclosing = mounting
    mounting = functionsIn(args).filter(isApp)
    try {
      return proceed()
    } finally {
      mounting = enclosing
    }
  })
}

export function rememberApps({ application }: ExpressModule): void {
  intercept<ExpressApp>(application, 'init', ({ self, proceed }) => {
    built.add(self)
    return proceed()
  })
}

export function recordExpress(express: ExpressModule): void {
  // In Express 4 a router inherits from the `Router` function itself.
  const routerPrototype = express.Router?.use ? express.Router : express.Router?.prototype
  const parts = [
    [routerPrototype, observeRouter],
    [express.Route?.prototype, observeRoute],
    [express.application, observeApplication],
  ] as const
  for (const [prototype, observe] of parts) {
    if (!prototype || observed.has(prototype)) continue
    observed.add(prototype)
    observe(prototype)
  }
}

export function recordVhost(vhost: VirtualHost['vhost'], found: PackageFile): void {
  observeExport(vhost, found, ([host, target], middleware) => virtualHosts.set(middleware, { host, target, vhost }))
}
