// Koa keeps no call sites, and koa-mount and koa-compose keep what they are given in closures.
import { METHODS } from 'node:http'
import { userSite } from '../../base/index.ts'
import type { PackageFile } from '../../model/index.ts'
import { observeExport } from '../common/recording/observe-export.ts'
import { observeCalls, type Registration } from '../common/recording/registration.ts'
import type { KoaApp, Router, RouterLayer } from './internals.ts'

export interface Mount {
  prefix: string
  /** An app, a list of middleware, or one. */
  target: unknown
  registration: Registration
  /** The `mount` function itself, which holds the matcher. */
  mount(prefix: string, target: Function): Function
}

export interface LayerRecord {
  registration: Registration
  /** The one it was added to; a router that uses another copies its layers. */
  router: Router
}

const FRAMEWORK = /[\\/]node_modules[\\/](?:koa|koa-router|koa-mount|koa-compose|@koa[\\/]router)[\\/]/
// A property, because it has to survive the copying of layers.
const RECORD = Symbol('registration')
const built = new Set<Router>()

/** By index in an app's `middleware`. */
export const useRegistrations = new WeakMap<Function[], Registration[]>()
/** For `param` callbacks and error listeners. */
export const callbackRegistrations = new WeakMap<Function, Registration>()
export const compositions = new WeakMap<Function, { list: Function[]; registration: Registration }>()
export const mounts = new WeakMap<Function, Mount>()

export const recordOf = (layer: RouterLayer): LayerRecord | undefined => (layer as { [RECORD]?: LayerRecord })[RECORD]

/** The routers that were built since this was last called. */
export function takeBuilt(): Router[] {
  const taken = [...built]
  built.clear()
  return taken
}

function observeCallback(prototype: object, verb: string): void {
  observeCalls(prototype, verb, FRAMEWORK, (_, registration, proceed, [, fn]) => {
    if (typeof fn === 'function' && !callbackRegistrations.has(fn)) callbackRegistrations.set(fn, registration)
    return proceed()
  })
}

export function recordApplication(prototype: object): void {
  observeCallback(prototype, 'on')
  observeCalls(prototype, 'use', FRAMEWORK, ({ middleware }: KoaApp, registration, proceed) => {
    const result = proceed()
    if (!useRegistrations.has(middleware)) useRegistrations.set(middleware, [])
    useRegistrations.get(middleware)![middleware.length - 1] = registration
    return result
  })
}

export function recordRouter(prototype: object): void {
  observeCallback(prototype, 'param')
  for (const verb of ['register', 'use', 'all', 'del', 'redirect', ...METHODS.map(method => method.toLowerCase())]) {
    observeCalls(prototype, verb, FRAMEWORK, (router: Router, registration, proceed) => {
      const before = router.stack.length
      const result = proceed()
      for (const layer of router.stack.slice(before)) {
        if (!recordOf(layer)) Object.assign(layer, { [RECORD]: { registration, router } })
      }
      built.add(router)
      return result
    })
  }
}

export function recordCompose(compose: unknown, found: PackageFile): void {
  observeExport(compose, found, (args, composed) => {
    compositions.set(composed, { list: args[0], registration: { verb: 'compose', args, site: userSite() } })
  })
}

export function recordMount(mount: Mount['mount'], found: PackageFile): void {
  observeExport(mount, found, (args, middleware) => {
    const [prefix, target] = args
    // At the root it returns the middleware itself, or their composition.
    if (typeof prefix !== 'string' || prefix === '/') return
    mounts.set(middleware, { prefix, target, mount, registration: { verb: 'mount', args, site: userSite(FRAMEWORK) } })
  })
}
