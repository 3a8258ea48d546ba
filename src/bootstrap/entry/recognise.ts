import type { Server } from 'node:http'
import type { BareApp } from '../../adapters/bare/index.ts'
import { LoadError, formatPlace, type Place } from '../../base/index.ts'
import type { Adapter } from '../../model/index.ts'
import { isWebServer, listenersOf, type CapturedServer } from './listen-capture.ts'

/** An app, and the adapter that knows it. A bare one has none. */
export type Found = ({ adapter: Adapter; app: object } | { adapter?: undefined; app: BareApp }) & {
  server?: Server | undefined
  captured?: CapturedServer | undefined
}

export function recognise(value: unknown, adapters: Adapter[]): Found | undefined {
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return undefined
  const server = isWebServer(value) ? value : undefined
  for (const adapter of adapters) {
    for (const part of server ? [server, ...listenersOf(server)] : [value]) {
      const app = adapter.recognise(part)
      if (app) return { adapter, app, server }
    }
  }
  if (server) return { app: server, server }
  // Asked with `in`, since validated settings objects throw when a key that they lack is read.
  const fetch = 'fetch' in value ? value.fetch : undefined
  if (typeof value === 'function' || typeof fetch !== 'function') return undefined
  // `export default { port, fetch: app.fetch }` still stands for the app.
  return recognise(fetch, adapters) ?? { app: value as BareApp }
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
