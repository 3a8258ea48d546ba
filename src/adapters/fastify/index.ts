import { subscribe } from 'node:diagnostics_channel'
import { framesAbove } from '../../base/index.ts'
import type { Adapter, Loading } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { isReadable, keyOf, type Fastify } from './internals.ts'
import { record } from './recording.ts'
import { letErrorsOut } from './unhandled-errors.ts'

/** Each app by its server and by its request listener. */
const owners = new WeakMap<object, Fastify>()
let watched: Loading | undefined
let newest: WeakRef<Fastify> | undefined

const DEFAULT_PLUGIN_TIMEOUT = 10_000

/** A plugin's files are compiled as it loads, which its own time limit was not made for. The load has a limit too. */
function liftPluginTimeout(Boot: Function): void {
  intercept<{ _opts?: { timeout: number }; _timeout?: number }>(Boot.prototype, '_addPlugin', ({ self, proceed }) => {
    if (self._opts?.timeout === DEFAULT_PLUGIN_TIMEOUT) self._opts.timeout = 0
    // Where avvio kept it until 8.3.
    if (self._timeout === DEFAULT_PLUGIN_TIMEOUT) self._timeout = 0
    return proceed()
  })
}

/** After `listen`, Fastify looks for more addresses of localhost to bind, and may hear of them when the load is over. */
function keepToOneAddress(): void {
  intercept(process.getBuiltinModule('node:dns'), 'lookup', ({ args, proceed, wrapper }) => {
    const isFastifys = /[\\/]fastify[\\/]lib[\\/]server\.js$/.test(framesAbove(wrapper, 1)[0]?.getFileName() ?? '')
    return isFastifys ? args.at(-1)(null, []) : proceed()
  })
}

function appOfScope(value: object): Fastify | undefined {
  if (!keyOf(value, 'fastify.state')) return undefined
  let scope = value
  while (!Object.hasOwn(scope, 'routing')) scope = Object.getPrototypeOf(scope)
  return scope as Fastify
}

export const fastifyAdapter: Adapter & { forget(): void } = {
  name: 'Fastify',

  watch(loading) {
    watched = loading
    loading.onModule('avvio', /^(?:boot|index)\.js$/, (Boot: Function) => loading.inspecting && liftPluginTimeout(Boot))
    loading.onModule('fastify', /^lib\/server\.js$/, () => loading.inspecting && keepToOneAddress())
    subscribe('fastify.initialization', message => {
      const app = (message as { fastify: Fastify }).fastify
      // @fastify/autoload refuses .ts files unless it knows the loader, or is told.
      process.env['FASTIFY_AUTOLOAD_TYPESCRIPT'] ??= '1'
      owners.set(app.server, app).set(app.routing, app)
      newest = new WeakRef(app)
      if (!isReadable(app)) return
      letErrorsOut(app)
      if (loading.inspecting) record(app, loading.tracer)
    })
  },

  recognise(value) {
    if (Object(value) !== value) return undefined
    try {
      return owners.get(value as object) ?? appOfScope(value as object)
    } catch {
      return undefined
    }
  },

  async host(app, hosting) {
    const { hostFastify } = await import('./host.ts')
    return hostFastify(app as Fastify, hosting)
  },

  plugins: {
    recognise: (value, entry) =>
      Symbol.for('skip-override') in value ||
      Symbol.for('plugin-meta') in value ||
      (entry.isDefaultExport && 'fastify-cli' in entry.dependencies),

    async toApp(value, entry) {
      const { appAround } = await import('./plugin-entry.ts')
      return appAround(value, entry, watched?.inspecting === false)
    },
  },

  built: () => [newest?.deref()].filter(app => app !== undefined),

  waitingOn() {
    const app = newest?.deref()
    // In Fastify 4, printing the tree may rename its nodes, and the boot then fails.
    if (!app || Number.parseInt(app.version, 10) < 5) return undefined
    // Fastify's tree of plugins shows one that has not finished with a time of -1; the innermost comes last.
    const unfinished = app.printPlugins().match(/(?<=[─┬] ).*(?= -1 ms$)/gm)
    const name = unfinished?.findLast(label => !label.startsWith('bound _after'))?.replace(/-auto-\d+$/, '')
    return name && `the Fastify plugin ${name}`
  },

  forget() {
    newest = undefined
  },
}
