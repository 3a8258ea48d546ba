import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Adapter, AppModel, Listener } from '../../model/index.ts'
import { listenerOf } from '../common/hosting/server-listener.ts'
import { reportUnhandled, wantsErrors } from '../common/hosting/unhandled-error.ts'
import { unseenLoad } from '../common/recording/unseen-load.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import {
  appBehindFetch,
  appBehindListener,
  dispatcherOf,
  forgetRecentApps,
  isDefaultErrorHandler,
  outermostApps,
  watchInstances,
} from './instances.ts'
import { hasFetch, isApp, type Fetch, type HonoApp } from './internals.ts'
import { recordApp, recordBase, routeRecords } from './recording.ts'

const PRESETS = /^dist\/(?:cjs\/)?(?:hono|preset\/\w+)\.js$/
const NODE_SERVER = '@hono/node-server'
let honoFile: string | undefined

/** For an app that was exported as `{ fetch }`: that object, whose function may do more than the app's own. */
const exportedAs = new WeakMap<HonoApp, { fetch: Fetch }>()
/** For each hosted app, the error handler that the user gave it. */
const errorHandlers = new WeakMap<HonoApp, Function | undefined>()

/** Steps in before Hono's own error response. An app with `onError` leaves nothing unhandled. */
function reportErrorsOf(app: HonoApp): void {
  const { errorHandler } = app
  app.errorHandler = (error, context) => {
    const { incoming, outgoing } = context.env ?? {}
    if (!wantsErrors(incoming)) return errorHandler(error, context)
    return reportUnhandled(incoming, error).then(() => {
      if (!outgoing?.headersSent) return errorHandler(error, context)
      // A filter has answered. @hono/node-server writes a head all the same, and mostly overlooks x-hono-already-sent.
      outgoing.writeHead = () => outgoing
      return new Response(null, { status: 500 })
    })
  }
}

/** For an app that made no server: @hono/node-server where the project has it, since that is what would serve it. */
async function listenerFor(app: HonoApp): Promise<Listener> {
  const entry = exportedAs.get(app) ?? app
  const fetch: Fetch = (request, env) => entry.fetch(request, env)
  for (const from of [honoFile ?? [], join(process.cwd(), 'package.json')].flat()) {
    const require = createRequire(from)
    const isInstalled = require.resolve.paths(NODE_SERVER)?.some(folder => existsSync(join(folder, NODE_SERVER)))
    if (isInstalled) return require(NODE_SERVER).getRequestListener(fetch)
  }
  return (await import('../common/hosting/fetch-listener.ts')).fetchListener(fetch)
}

export const honoAdapter: Adapter = {
  name: 'Hono',

  watch(loading) {
    loading.onModule('hono', PRESETS, ({ Hono }, { file, version }) => {
      honoFile = file
      noticeUnknownVersion(loading, 'Hono', version, [4, 5])
      if (typeof Hono !== 'function') return
      watchInstances(
        Hono,
        (app, from) => loading.inspecting && recordApp(app, from),
        base => loading.inspecting && recordBase(base),
      )
    })
  },

  recognise(value) {
    if (isApp(value)) return value
    if (typeof value === 'function') return appBehindListener(value)
    if (!hasFetch(value)) return undefined
    const app = appBehindFetch(value.fetch)
    if (app) exportedAs.set(app, value)
    return app
  },

  // Of the apps that `basePath` makes of one another, the last is the one in use.
  built: () => [...new Map(outermostApps().map(app => [app.routes, app])).values()],

  async host(recognised, { server, tracer, doubt }) {
    const app = recognised as HonoApp
    const dispatcher = dispatcherOf(app)
    forgetRecentApps()
    if (!errorHandlers.has(app)) {
      const isDefault = isDefaultErrorHandler(dispatcher.errorHandler)
      errorHandlers.set(app, isDefault ? undefined : dispatcher.errorHandler)
      if (isDefault) reportErrorsOf(dispatcher)
    }
    const read = async () => (await import('./model.ts')).readHono(dispatcher, errorHandlers.get(app))
    let reading: ReturnType<typeof read> | undefined
    if (tracer) (await (reading = read())).trace(tracer)
    const listener = listenerOf(server) ?? (await listenerFor(app))
    async function model(): Promise<AppModel> {
      if (!app.routes.every(line => routeRecords.get(line)?.registration))
        doubt(unseenLoad('Hono', 'source lines are missing, and middleware may be taken for a handler'))
      return (await (reading ??= read())).model
    }
    return { app, server, listener, model }
  },
}
