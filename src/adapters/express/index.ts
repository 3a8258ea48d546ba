import type { Adapter, AppModel } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { listenerOf } from '../common/hosting/server-listener.ts'
import { reportUnhandled, wantsErrors } from '../common/hosting/unhandled-error.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { isApp, routerOf, type ExpressApp, type Router } from './internals.ts'
import { outermostApps, recordExpress, recordVhost, rememberApps, takeBuilt } from './recording.ts'

/** For each hosted app, the apps and routers that were built along with it. */
const builtWith = new WeakMap<ExpressApp, object[]>()

/** Steps in between the outermost router and Express's own error page. */
function reportErrorsOf(router: Router): void {
  intercept<Router, Parameters<Router['handle']>>(router, 'handle', ({ args: [req, res, done], proceed }) => {
    if (!wantsErrors(req)) return proceed()
    const report = (error?: unknown): void => {
      if (!error) return done(error)
      const finish = (): unknown => res.writableEnded || done(error)
      reportUnhandled(req, error).then(finish, finish)
    }
    return proceed([req, res, report])
  })
}

export const expressAdapter: Adapter = {
  name: 'Express',

  watch(loading) {
    loading.onModule('express', /^lib\/express\.js$/, (express, { version }) => {
      noticeUnknownVersion(loading, 'Express', version, [4, 5])
      rememberApps(express)
      if (loading.inspecting) recordExpress(express)
    })
    loading.onModule('vhost', /^index\.js$/, (vhost, found) => {
      if (loading.inspecting) recordVhost(vhost, found)
    })
  },

  recognise: value => (isApp(value) ? value : undefined),

  built: outermostApps,

  async host(recognised, { server, tracer, notice }) {
    const app = recognised as ExpressApp
    app.lazyrouter?.()
    const router = routerOf(app)!
    if (!builtWith.has(app)) {
      builtWith.set(app, takeBuilt())
      reportErrorsOf(router)
    }
    const built = builtWith.get(app)!
    if (tracer) (await import('./tracing.ts')).traceExpress([app, ...built], tracer)
    let model: Promise<AppModel> | undefined
    return {
      app,
      server,
      listener: listenerOf(server) ?? ((req, res) => app(req, res)),
      model: () => (model ??= import('./model.ts').then(({ expressModel }) => expressModel(router, built, notice))),
    }
  },
}
