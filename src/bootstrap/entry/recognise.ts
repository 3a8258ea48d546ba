import type { Server } from 'node:http'
import type { BareApp } from '../../adapters/bare/index.ts'
import { servedByBun } from '../../adapters/bun/index.ts'
import { appCalledBy, type CalledApp } from '../../adapters/common/hosting/called-app.ts'
import type { Hostable } from '../../adapters/host.ts'
import { hasLoaded } from '../../adapters/registry.ts'
import { LoadError, formatPlace, type Place } from '../../base/index.ts'
import type { Adapter, FetchHandler, Listener } from '../../model/index.ts'
import { isWebServer, listenersOf, type CapturedServer } from './listen-capture.ts'

export type Found = Hostable & {
  server?: Server | undefined
  captured?: CapturedServer | undefined
}

const isObject = (value: unknown): value is object => Object(value) === value

function byAdapter(parts: unknown[], adapters: Adapter[]): { adapter: Adapter; app: object } | undefined {
  for (const adapter of adapters) {
    for (const part of parts.filter(isObject)) {
      const app = adapter.recognise(part)
      if (app) return { adapter, app }
    }
  }
  return undefined
}

/** The app that a function of the user's hands its requests to, as `(req, res) => app(req, res)` does. */
function behind(
  fn: unknown,
  adapters: Adapter[],
  self?: object,
): CalledApp<{ adapter: Adapter; app: object }> | undefined {
  return typeof fn === 'function' ? appCalledBy(fn, value => byAdapter([value], adapters), self) : undefined
}

function inServer(server: Server, adapters: Adapter[]): Found {
  const listeners = listenersOf(server)
  const known = byAdapter([server, ...listeners], adapters)
  if (known) return { ...known, server }
  const served = listeners.map(listener => servedByBun.get(listener)).find(Boolean)
  const inner = served && recognise(served, adapters)
  if (inner?.adapter) return { ...inner, server }
  const called = listeners.map(listener => behind(listener, adapters)).find(Boolean)
  return called ? { ...called.found, server, wrapper: { branching: called.branching } } : { app: server, server }
}

export function recognise(value: unknown, adapters: Adapter[]): Found | undefined {
  if (!isObject(value)) return undefined
  if (isWebServer(value)) return inServer(value, adapters)
  const known = byAdapter([value], adapters)
  if (known) return known
  // Asked with `in`, since validated settings objects throw when a key that they lack is read.
  const fetch = 'fetch' in value ? value.fetch : undefined
  if (typeof value === 'function' || typeof fetch !== 'function') return undefined
  // `export default { port, fetch: app.fetch }` still stands for the app.
  const direct = byAdapter([fetch], adapters)
  if (direct) return direct
  const called = behind(fetch, adapters, value)
  if (!called) return { app: value as BareApp }
  return {
    ...called.found,
    wrapper: { fetch: (...args) => Reflect.apply(fetch, value, args), branching: called.branching },
  }
}

function sampleOf(Worker: new (context: unknown, env: unknown) => object): object | undefined {
  try {
    return new Worker({}, {})
  } catch {
    // It needs its real environment, which only a request has.
    return undefined
  }
}

const wrappers = new WeakSet<Function>()

/** Looking inside takes a parse, which a factory is spared: its app is not built yet. Koa's apps are not kept track of. */
function mayWrap(exported: Function, adapters: Adapter[]): boolean {
  return wrappers.has(exported) || hasLoaded('koa') || adapters.some(adapter => adapter.built?.().length)
}

/** The app inside an exported function that takes requests, or inside a Worker's class. */
export function recogniseWrapped(exported: Function, adapters: Adapter[]): Found | undefined {
  const method: unknown = exported.prototype?.fetch
  if (typeof method === 'function') {
    const Worker = exported as new (context: unknown, env: unknown) => { fetch: FetchHandler }
    // A Worker's class is made anew for each request.
    const fetch: FetchHandler = (request, env, context) => new Worker(context, env).fetch(request, env, context)
    const called = behind(method, adapters) ?? behind(method, adapters, sampleOf(Worker))
    return called ? { ...called.found, wrapper: { fetch, branching: called.branching } } : { app: { fetch } }
  }
  const called = mayWrap(exported, adapters) ? behind(exported, adapters) : undefined
  if (!called) return undefined
  wrappers.add(exported)
  const entry = called.takesFetch ? { fetch: exported as FetchHandler } : { listener: exported as Listener }
  return { ...called.found, wrapper: { ...entry, branching: called.branching } }
}

/** The apps among an object's own members, as in `{ app, db }` or an instance of the user's `App` class. */
export function appsAmong(owner: unknown, adapters: Adapter[]): Map<string, Found> {
  const apps = new Map<string, Found>()
  if (typeof owner !== 'object' || owner === null) return apps
  for (const name of Object.keys(owner)) {
    const found = recognise((owner as Record<string, unknown>)[name], adapters)
    // Clients and stores have a `fetch` too, so a bare one has to be named.
    const isApp = found && (found.adapter || found.server)
    if (isApp && ![...apps.values()].some(other => other.app === found.app)) apps.set(name, found)
  }
  return apps
}

export const kindOf = ({ adapter }: Found): string => adapter?.name ?? 'node:http'

/** The app behind the servers that an entry tried to bind. A framework's wins over a bare server beside it. */
export function appOfServers(servers: CapturedServer[], adapters: Adapter[], place: Place): Found | undefined {
  const all = servers.flatMap(captured => {
    const found = isWebServer(captured.server) ? recognise(captured.server, adapters) : undefined
    return found ? [{ ...found, captured }] : []
  })
  const identity = (found: Found): unknown => (found.adapter ? found.app : (listenersOf(found.server!)[0] ?? found.app))
  const distinct = all.filter((found, index) => all.findIndex(other => identity(other) === identity(found)) === index)
  const known = distinct.filter(found => found.adapter)
  const choices = known.length > 0 ? known : distinct
  if (choices.length <= 1) return choices[0]
  const list = choices.map(({ captured, ...found }) => {
    const at = captured.site ? ` (${formatPlace(captured.site)})` : ''
    return `${kindOf(found)} on ${captured.address.path ?? `port ${captured.address.port}`}${at}`
  })
  throw new LoadError(`The entry starts several apps: ${list.join(', ')}.`, {
    place,
    remedy: `Choose one by its port, as in ${formatPlace({ file: place.file })}#${choices[0]!.captured.address.port}, or export it and put its name after the #.`,
  })
}
