// An app that the caller imports itself, so that a test runner's mocks count.
import { dirname, join } from 'node:path'
import { types } from 'node:util'
import { isRouter } from '../../adapters/express/internals.ts'
import { LoadError, type Site } from '../../base/index.ts'
import { testRunner } from '../../base/test-runner.ts'
import type { Plan } from '../../config/plan.ts'
import { installLoader, isFile } from '../../load/index.ts'
import type { Adapter, Listener } from '../../model/index.ts'
import type { Search } from '../entry/find-app.ts'
import { appOfServers, appsAmong, recognise, recogniseWrapped, type Found } from '../entry/recognise.ts'
import { awaitListen } from '../entry/run-entry.ts'

const USUAL_EXPORTS = ['main', 'default', 'app']
/** A function that imports, its module, that module's factory, and the app. */
const MOST_STEPS = 6

/** The file in whose project adapters are looked for. It must exist, and the caller may be `node -e` or a REPL. */
export const fileNear = (caller: Site | null): string =>
  [caller?.file, join(process.cwd(), 'package.json')].find(file => file && isFile(file)) ?? import.meta.filename

/** It has no file and no env files: the variables are its settings. */
export function planAround(caller: Site | null, vars: Record<string, string>): Plan {
  const file = fileNear(caller)
  const globalConfig = { here: dirname(file), __file__: file, ...vars }
  return {
    file,
    isModule: true,
    files: [],
    section: () => undefined,
    sectionNames: [],
    globalConfig,
    environment: [],
    root: {
      type: 'app',
      name: 'app',
      spec: { text: 'app', module: file, name: 'app', from: file, place: caller },
      settings: { ...vars },
      globalConfig,
      placeOf: () => caller ?? { file },
      sourcesOf: () => [],
    },
  }
}

/** The value as an app, or the only app among its members. */
export function appIn(value: unknown, adapters: Adapter[]): Found | undefined {
  const found = recognise(value, adapters)
  if (found) return found
  const [only, other] = appsAmong(value, adapters).values()
  return other ? undefined : only
}

export function kindOfValue(value: unknown): string {
  if (value === undefined || value === null) return 'nothing'
  if (typeof value !== 'object') return isRouter(value) ? 'a router' : `a ${typeof value}`
  const names = Object.keys(value)
  return names.length > 0 ? `an object with ${names.slice(0, 8).join(', ')}` : 'an empty object'
}

/** The export that could lead to an app: a usual one, or else the only function. */
function nextIn(exports: object): unknown {
  const members = new Map(Object.entries(exports))
  const functions = [...members.values()].filter(each => typeof each === 'function')
  return (
    USUAL_EXPORTS.map(name => members.get(name)).find(each => Object(each) === each) ??
    (functions.length === 1 ? functions[0] : undefined)
  )
}

export async function findGiven(given: object, search: Search): Promise<Found> {
  const { node, file, guard, capture, kind } = search
  const { adapters } = guard
  const place = node.placeOf()
  guard.step = { doing: 'what bootstrap() was given', place }
  const bound = (): Found | undefined => appOfServers(capture.servers, adapters, place)
  let value: unknown = given
  let isFromFactory = false
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    // Only a real promise: a Fastify instance has a `then` as well.
    if (types.isPromise(value)) value = await guard.race(value)
    const [found, served] = [appIn(value, adapters), bound()]
    if (served && (!found || found.app === served.app)) return served
    if (found) return found
    if (typeof value !== 'function') {
      const next = typeof value === 'object' && value !== null ? nextIn(value) : undefined
      if (next === undefined) break
      value = next
    } else if (isRouter(value)) break
    else {
      const takesRequests = value.length >= 2 && (kind === 'listener' || isFromFactory)
      const wrapped = value.length > 0 && kind !== 'factory' ? recogniseWrapped(value, adapters) : undefined
      if (wrapped ?? takesRequests) return wrapped ?? { app: value as Listener }
      isFromFactory = value.length > 0
      value = await called(value, search)
    }
  }
  // An entry may export nothing, and call `listen` when its start-up is done.
  if (typeof given === 'function' && !isRouter(value)) await awaitListen(file, false, search)
  const served = bound()
  if (served) return served
  const mayBeListener = !kind && typeof given === 'function' && given.length >= 2
  throw new LoadError(`bootstrap() was given no app: it came to ${kindOfValue(value)}.`, {
    place,
    remedy: mayBeListener
      ? KIND_HINT
      : "Give it the app, a factory, or a function that imports it: async () => (await import('./app.js')).app",
  })
}

const KIND_HINT =
  "If it is a (req, res) listener or a Fastify plugin, say so: { kind: 'listener' } or { kind: 'plugin' }."

async function called(fn: Function, { node, file, guard, kind }: Search): Promise<unknown> {
  const entry = { file, exports: {}, isDefaultExport: false, dependencies: {}, settings: node.settings }
  const plugins = guard.adapters.find(each => each.plugins)?.plugins
  // A function without parameters only imports or builds: `kind` speaks of what it leads to.
  if (fn.length > 0 && plugins && (kind === 'plugin' || (!kind && plugins.recognise(fn, entry))))
    return plugins.toApp(fn, entry)
  // So that the adapters see the framework load. Jest has a loader of its own, which ours cannot join.
  if (testRunner() !== 'Jest') installLoader()
  try {
    const made: unknown = fn(node.settings, node.globalConfig)
    return types.isPromise(made) ? await guard.race(made) : made
  } catch (thrown) {
    if (kind || fn.length < 2 || !types.isNativeError(thrown) || thrown.name !== 'TypeError') throw thrown
    const { problem, place } = guard.explain(thrown, 'The factory failed')
    throw new LoadError(problem, {
      place,
      remedy: `It was called as (settings, globalConfig). ${KIND_HINT}`,
      cause: thrown,
    })
  }
}
