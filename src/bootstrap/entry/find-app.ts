// From an app section to the app: what the entry binds, what it exports, or what its factory or plugin makes.
import { types } from 'node:util'
import type { AppKind, AppNode } from '../../config/plan.ts'
import { LoadError, UserError, isUserError, shortPath, type Place } from '../../base/index.ts'
import { shared } from '../../base/keys.ts'
import { otherFrameworkIn, unreadFramework } from '../../base/other-frameworks.ts'
import { dependenciesOf, packageOf, pickExport, type Exports } from '../../load/index.ts'
import type { FetchHandler, Listener } from '../../model/index.ts'
import { textOf } from '../../source/index.ts'
import type { CapturedServer } from './listen-capture.ts'
import { appOfServers, appsAmong, kindOf, recognise, recogniseWrapped, type Found } from './recognise.ts'
import { awaitListen, preload, runEntry, usersFilesMayListen, type Running } from './run-entry.ts'

export interface Search extends Running {
  node: AppNode
  file: string
  kind: AppKind | undefined
  notice(message: string): void
}

const FACTORY_NAME =
  /^(?:create|build|make|get|init|setup|start)(?:\w*(?:app|application|server))?$|^(?:bootstrap|server)$/i
/** Vercel's functions are exported under the methods that they take. */
const HTTP_METHOD = /^(?:GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)$/
const KIND_HINT =
  'If it is a (req, res) listener or a Fastify plugin, say so: --kind listener or --kind plugin (in a section, use.kind).'

/** A module runs once, so a later load of the same entry has to be told what it bound. */
export const boundByEntry = shared('bootstrap.boundByEntry', () => new Map<string, CapturedServer[]>())

export async function findApp(search: Search): Promise<Found> {
  const { node, file, guard, capture } = search
  const { name } = node.spec
  const port = /^\d+$/.test(name ?? '') ? Number(name) : undefined
  const isNamed = name !== undefined && port === undefined
  await preload(node.preloads ?? [], search)
  const exports = await runEntry(file, !isNamed, search).catch((thrown: unknown) => {
    throw namingFramework(thrown, search)
  })
  if (isNamed) return fromExport(pickExport(node.spec, file, exports), exports, search)

  let offered = offeredExports(exports, search)
  if (!boundByEntry.has(file)) {
    // `export const started = bootstrap()`: start-up is under way, and calling `bootstrap` would run it again.
    const started = Object.keys(exports).filter(each => types.isPromise(exports[each]))
    if (
      started.length > 0 &&
      offered.every(({ value }) => typeof value === 'function' && !recognise(value, guard.adapters))
    ) {
      const values = await guard.race(Promise.all(started.map(each => exports[each])))
      const made = values.findIndex(value => appIn(value, search))
      if (made >= 0) offered = [{ name: started[made]!, value: values[made] }]
    }
    await awaitListen(file, offered.length > 0, search)
    boundByEntry.set(file, [...capture.servers])
  }
  const servers = boundByEntry.get(file)!.filter(({ address }) => port === undefined || address.port === port)
  const bound = appOfServers(servers, guard.adapters, { file })
  if (bound && !bound.adapter) mentionExportedApp(exports, search)
  if (bound) return bound
  if (port !== undefined)
    throw new UserError(`The entry does not listen on port ${port}.`, {
      place: { file },
      remedy: 'Leave out the #port to see what it starts.',
    })
  if (offered.length === 1) return fromExport(offered[0]!, exports, search)
  if (offered.length === 0) throw guard.handledError ?? stoppedEarly(search) ?? noApp(exports, file)
  throw new LoadError(`The entry exports several apps: ${offered.map(each => each.name).join(', ')}.`, {
    place: { file },
    remedy: `Name the one you mean, as in ${shortPath(file)}#${offered[0]!.name}.`,
  })
}

interface Export {
  name: string
  value: unknown
}

/** The first of `main`, the default export and `app` that could give an app; failing those, any other that does. */
function offeredExports(exports: Exports, { guard }: Search): Export[] {
  const named = (name: string): Export => ({ name, value: exports[name] })
  const isUsable = ({ value }: Export): boolean =>
    typeof value === 'function' || types.isPromise(value) || isRouter(value) || !!recognise(value, guard.adapters)
  const usual = ['main', 'default', 'app'].map(named).find(isUsable)
  if (usual) return [usual]
  const apps = [...appsAmong(exports, guard.adapters).keys()].map(named)
  if (apps.length > 0) return apps
  if (appsAmong(exports.default, guard.adapters).size === 1) return [named('default')]
  const byMethod = Object.keys(exports)
    .filter(name => HTTP_METHOD.test(name))
    .map(named)
    .find(isUsable)
  if (byMethod) return [byMethod]
  // `handler = serverless(app)` holds its app where nothing can reach it.
  const built = 'handler' in exports ? guard.adapters.flatMap(adapter => adapter.built?.() ?? []) : []
  if (built.length === 1) return [{ name: 'handler', value: built[0] }]
  return Object.keys(exports)
    .filter(name => FACTORY_NAME.test(name))
    .map(named)
    .filter(isUsable)
}

function mentionExportedApp(exports: Exports, { guard, file, notice }: Search): void {
  const [name, found] = [...appsAmong(exports, guard.adapters)].find(([, each]) => each.adapter) ?? []
  if (found)
    notice(
      `The entry's server hides its routes. For the ${kindOf(found)} app that it exports, use ${shortPath(file)}#${name}.`,
    )
}

/** As `connect().then(listen).catch(log)` does without its database. */
function stoppedEarly({ file, guard }: Search): LoadError | undefined {
  const refused = [...guard.use.unreachable, ...guard.use.blocked].join(', ')
  if (!refused && !(process.exitCode && usersFilesMayListen())) return undefined
  const cause = refused ? `, after failing to connect to ${refused}` : ''
  return new LoadError(`The app's start-up ended before it called listen()${cause}.`, {
    place: { file },
    remedy: 'Its own output above may say why.',
  })
}

function otherFrameworkOf(file: string): string | undefined {
  const project = packageOf(file)
  return project && otherFrameworkIn(dependenciesOf(project))
}

/** Mending the start-up of such a project would not bring its routes, so that is said at once. */
function namingFramework(thrown: unknown, { file, guard }: Search): unknown {
  const other = otherFrameworkOf(file)
  const error = other && guard.explain(thrown)
  if (!error || error.exitCode !== 3) return thrown
  const remedy = `${error.remedy ?? ''}\n${unreadFramework(other)}`.trim()
  return new LoadError(error.problem, { place: error.place, cause: error.cause, remedy })
}

function noApp(exports: Exports, file: string): LoadError {
  // The default export of CommonJS is only its other exports again.
  const isRepeat = Object.keys(Object(exports.default)).every(name => name in exports)
  const names = Object.keys(exports).filter(name => name !== 'default' || !isRepeat)
  const exported = names.length > 0 ? `none of its exports (${names.join(', ')}) is one` : 'it exports nothing'
  const other = otherFrameworkOf(file)
  return new LoadError(`There is no app in this entry: it ended without calling listen(), and ${exported}.`, {
    place: { file },
    remedy: other
      ? unreadFramework(other)
      : 'Name the file that starts the server, or export the app, or a factory for it, as "main", "app" or the default export.',
  })
}

async function fromExport({ name, value: exported }: Export, exports: Exports, search: Search): Promise<Found> {
  const { node, file, guard, kind } = search
  guard.step.doing = `its export "${name}"`
  // Only a real promise: a Fastify instance has a `then` as well.
  const value: unknown = types.isPromise(exported) ? await guard.race(exported) : exported
  const found = kind === 'factory' || kind === 'plugin' ? undefined : appIn(value, search)
  if (found) return found
  if (!kind && isRouter(value)) {
    const remedy =
      'Name the file that builds the app, and pick routes with -g, or mount the router in an app of its own.'
    throw new LoadError(`The export "${name}" of ${shortPath(file)} is a router, not an app.`, {
      place: placeOf(search),
      remedy,
    })
  }
  if (typeof value !== 'function') {
    const remedy = 'Export an app, or a function (settings, globalConfig) that returns one.'
    throw new LoadError(`The export "${name}" of ${shortPath(file)} is ${describe(value)}, not an app or a factory.`, {
      place: placeOf(search),
      remedy,
    })
  }
  const wrapped = kind === 'factory' || kind === 'plugin' ? undefined : recogniseWrapped(value, guard.adapters)
  if (wrapped) return wrapped
  if (kind === 'listener') return { app: value as Listener }
  if (!kind && HTTP_METHOD.test(name)) return { app: { fetch: value as FetchHandler } }

  const project = packageOf(file)
  const dependencies = project ? dependenciesOf(project) : {}
  const entry = { file, exports, isDefaultExport: value === exports.default, dependencies, settings: node.settings }
  const adapter = guard.adapters.find(
    ({ plugins }) => plugins && (kind === 'plugin' || (!kind && plugins.recognise(value, entry))),
  )
  return adapter
    ? { adapter, app: await guard.race(adapter.plugins!.toApp(value, entry)) }
    : fromFactory(value, name, search)
}

function appIn(value: unknown, { guard }: Search): Found | undefined {
  const found = recognise(value, guard.adapters)
  if (found) return found
  const members = [...appsAmong(value, guard.adapters).values()]
  return members.length === 1 ? members[0] : undefined
}

async function fromFactory(factory: Function, name: string, search: Search): Promise<Found> {
  const { node, file, guard, capture, kind } = search
  const label = `factory "${name === 'default' ? factory.name || name : name}"`
  guard.step.doing = `its ${label}`
  const serversBefore = capture.servers.length
  let made: unknown
  try {
    const args = [node.settings, node.globalConfig]
    made = /^class\b/.test(textOf(factory)) ? Reflect.construct(factory, args) : factory(...args)
    if (types.isPromise(made)) made = await guard.race(made)
  } catch (thrown) {
    const error = guard.explain(thrown, `The ${label} failed`)
    // A listener or a plugin that is called as a factory fails on the first method that it calls on its arguments.
    if (kind || !(thrown instanceof TypeError) || !isUserError(error)) throw error
    throw new LoadError(error.problem, {
      place: error.place,
      remedy: `It was called as (settings, globalConfig). ${KIND_HINT}`,
      cause: thrown,
    })
  }
  const returned =
    appIn(made, search) ??
    (typeof made === 'function' ? (recogniseWrapped(made, guard.adapters) ?? { app: made as Listener }) : undefined)
  if (!returned && capture.servers.length === serversBefore) await awaitListen(file, true, search)
  const bound = appOfServers(capture.servers.slice(serversBefore), guard.adapters, { file })
  const found = bound && (!returned || bound.app === returned.app) ? bound : returned
  if (found) return found
  const isConfigurator = typeof (made as { makeApp?: unknown } | null)?.makeApp === 'function'
  throw new LoadError(`The ${label} of ${shortPath(file)} returned ${describe(made)}, not an app.`, {
    place: placeOf(search),
    remedy: isConfigurator
      ? 'End it with `return config.makeApp()`.'
      : `Return the app from it. ${kind ? '' : KIND_HINT}`.trim(),
  })
}

const isRouter = (value: unknown): boolean =>
  'stack' in Object(value) && Array.isArray((value as { stack: unknown }).stack) && 'route' in Object(value)

const placeOf = ({ node, file }: Search): Place => node.spec.place ?? { file }

function describe(value: unknown): string {
  if (value === undefined || value === null) return value === null ? 'null' : 'nothing'
  const type =
    typeof value === 'object' ? (value.constructor?.name ?? 'Object').replace(/^Object$/, 'object') : typeof value
  return `${/^[aeiou]/i.test(type) ? 'an' : 'a'} ${type}`
}
