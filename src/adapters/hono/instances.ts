// `serve({ fetch: app.fetch })` shows only a function, so apps are caught as they are made.
import type { Server } from 'node:http'
import { closedOver, unbound } from '../../process/inspector.ts'
import { textOf } from '../../source/index.ts'
import { appCalledBy } from '../common/hosting/called-app.ts'
import { isApp, type Fetch, type HonoApp } from './internals.ts'

type HonoClass = new (options?: object) => HonoApp

const appOfFetch = new WeakMap<Fetch, HonoApp>()
const ownerOfFetch = new WeakMap<Fetch, HonoApp>()
const defaultErrorHandlers = new WeakSet<Function>()
const watchedBases = new WeakSet<HonoClass>()
const foundBehind = new WeakMap<Function, HonoApp | undefined>()
/** By their `routes`, which the apps that `basePath` makes of one another share. */
const subApps = new WeakSet<object>()
/** Those made since an app was last hosted, but for the throwaway ones of `route()`. */
let recent: HonoApp[] = []
let isRouting = false

export const isDefaultErrorHandler = (fn: Function): boolean => defaultErrorHandlers.has(fn)

/** The instance that `app.fetch` runs on. It is another after OpenAPIHono's `basePath`, which copies the functions. */
export const dispatcherOf = (app: HonoApp): HonoApp => ownerOfFetch.get(app.fetch) ?? app

export function forgetRecentApps(): void {
  recent = []
}

/** Calls `onApp` for each instance of a preset, of its subclasses and of `basePath`, before the user gets it. */
export function watchInstances(
  Preset: HonoClass,
  onApp: (app: HonoApp, from?: HonoApp) => void,
  onBase: (prototype: object) => void,
): void {
  const Base: HonoClass = Object.getPrototypeOf(Preset)
  if (typeof Base?.prototype?.basePath !== 'function') return
  const adopt = (app: HonoApp, from?: HonoApp): HonoApp => {
    if (isRouting) return app
    appOfFetch.set(app.fetch, app)
    if (!ownerOfFetch.has(app.fetch)) ownerOfFetch.set(app.fetch, app)
    recent.push(app)
    onApp(app, from)
    return app
  }
  // An ES module's export cannot be replaced, but `super()` calls whatever the class's prototype is by then.
  Object.setPrototypeOf(
    Preset,
    class extends Base {
      constructor(options?: object) {
        super(options)
        adopt(this)
      }
    },
  )
  if (watchedBases.has(Base)) return
  watchedBases.add(Base)
  defaultErrorHandlers.add(new Base().errorHandler)
  const { basePath, route } = Base.prototype
  Base.prototype.basePath = function (...args: unknown[]) {
    return adopt(basePath.apply(this, args), this)
  }
  Base.prototype.route = function (path: string, subApp: HonoApp) {
    if (isApp(subApp)) subApps.add(subApp.routes)
    isRouting = true
    try {
      return route.call(this, path, subApp)
    } finally {
      isRouting = false
    }
  }
  onBase(Base.prototype)
}

export const outermostApps = (): HonoApp[] => recent.filter(app => !subApps.has(app.routes))

export const appBehindFetch = (fetch: Function): HonoApp | undefined => appOfFetch.get(unbound(fetch) as Fetch)

/** The function that a listener of @hono/node-server serves. */
function fetchBehindListener(listener: Function): Function | undefined {
  const fetch = textOf(listener).includes('fetchCallback') ? closedOver(listener, 'fetchCallback') : undefined
  return typeof fetch === 'function' ? fetch : undefined
}

function findBehindListener(listener: Function): HonoApp | undefined {
  if (!textOf(listener).includes('fetchCallback')) return undefined
  const candidates = outermostApps()
  if (candidates.length === 1) return candidates[0]
  const fetch = fetchBehindListener(listener)
  const app = fetch && appCalledBy(fetch, value => (isApp(value) ? value : undefined))
  return (fetch && appBehindFetch(fetch)) ?? app?.found ?? candidates.at(-1)
}

/** What a server gives its requests to, where that is not simply the app. */
export function branchingBefore(app: HonoApp, server: Server): Function | undefined {
  const fetch = server.listeners('request').map(fetchBehindListener).find(Boolean)
  if (!fetch || fetch === app.fetch || appBehindFetch(fetch)) return undefined
  const called = appCalledBy(fetch, value => (value === app ? app : undefined))
  return called ? called.branching : fetch
}

/** The app behind a listener of @hono/node-server. */
export function appBehindListener(listener: Function): HonoApp | undefined {
  if (!foundBehind.has(listener))
    foundBehind.set(listener, appOfFetch.get(listener as Fetch) ?? findBehindListener(listener))
  return foundBehind.get(listener)
}
