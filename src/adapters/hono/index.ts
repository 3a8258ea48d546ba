import type { Adapter, AppModel, FetchHandler } from '../../model/index.ts'
import { listenerForFetch, noteHonoFile } from '../common/hosting/serve-fetch.ts'
import { listenerOf } from '../common/hosting/server-listener.ts'
import { reportUnhandled, wantsErrors } from '../common/hosting/unhandled-error.ts'
import { unseenLoad } from '../common/recording/unseen-load.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { unreadWrapper } from '../unread.ts'
import {
  appBehindFetch,
  appBehindListener,
  branchingBefore,
  dispatcherOf,
  forgetRecentApps,
  isDefaultErrorHandler,
  outermostApps,
  watchInstances,
} from './instances.ts'
import { hasFetch, isApp, type HonoApp } from './internals.ts'
import { recordApp, recordBase, routeRecords } from './recording.ts'

const PRESETS = /^dist\/(?:cjs\/)?(?:hono|preset\/\w+)\.js$/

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

export const honoAdapter: Adapter = {
  name: 'Hono',

  watch(loading) {
    loading.onModule('hono', PRESETS, ({ Hono }, { file, version }) => {
      noteHonoFile(file)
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
    return hasFetch(value) ? appBehindFetch(value.fetch) : undefined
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
    const fetch: FetchHandler = (...args) => app.fetch(...args)
    const listener = listenerOf(server) ?? (await listenerForFetch(fetch))
    async function model(): Promise<AppModel> {
      if (!app.routes.every(line => routeRecords.get(line)?.registration))
        doubt(unseenLoad('Hono', 'source lines are missing, and middleware may be taken for a handler'))
      const wrapper = server && branchingBefore(app, server)
      if (wrapper) doubt(unreadWrapper(wrapper))
      return (await (reading ??= read())).model
    }
    return { app, server, listener, fetch, model }
  },
}
