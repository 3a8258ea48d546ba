import type { Adapter, Listener } from '../../model/index.ts'
import { listenerOf } from '../common/hosting/server-listener.ts'
import { reportUnhandled, wantsErrors } from '../common/hosting/unhandled-error.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { isApp, type KoaApp, type Router } from './internals.ts'
import { recordApplication, recordCompose, recordMount, recordRouter, takeBuilt } from './recording.ts'

const ROUTER_VERSIONS = [7, 8, 9, 10, 11, 12, 13, 14, 15]
const seen = new WeakSet<object>()
const appOfListener = new WeakMap<Function, KoaApp>()
/** For each hosted app, the routers that were built along with it. */
const builtWith = new WeakMap<KoaApp, Router[]>()

/** The prototype of the class that a module exports, the first time only: ESM may re-export the CommonJS class. */
function newPrototypeIn(exports: any): any {
  const { prototype } = typeof exports === 'function' ? exports : (exports?.default ?? {})
  if (!prototype || seen.has(prototype)) return undefined
  seen.add(prototype)
  return prototype
}

function rememberListeners(prototype: KoaApp): void {
  const { callback } = prototype
  prototype.callback = function () {
    const listener = callback.call(this)
    appOfListener.set(listener, this)
    return listener
  }
}

/** Steps in between the outermost middleware and Koa's own error response. */
function reportErrorsOf(app: KoaApp): void {
  const { handleRequest } = app
  app.handleRequest = function (context, run) {
    if (!wantsErrors(context.req)) return handleRequest.call(this, context, run)
    return handleRequest.call(this, context, () =>
      run(context).catch(async (error: unknown) => {
        await reportUnhandled(context.req, error)
        throw error
      }),
    )
  }
}

export const koaAdapter: Adapter = {
  name: 'Koa',

  watch(loading) {
    loading.onModule('koa', /^lib\/application\.js$/, (exports, { version }) => {
      noticeUnknownVersion(loading, 'Koa', version, [2, 3])
      const prototype = newPrototypeIn(exports)
      if (prototype) rememberListeners(prototype)
      if (prototype && loading.inspecting) recordApplication(prototype)
    })
    for (const name of ['@koa/router', 'koa-router']) {
      loading.onModule(name, /^(?:lib\/router\.js|dist\/index\.[cm]?js)$/, (exports, { version }) => {
        noticeUnknownVersion(loading, name, version, ROUTER_VERSIONS)
        const prototype = loading.inspecting && newPrototypeIn(exports)
        if (prototype) recordRouter(prototype)
      })
    }
    loading.onModule(
      'koa-compose',
      /^index\.js$/,
      (compose, found) => loading.inspecting && recordCompose(compose, found),
    )
    loading.onModule('koa-mount', /^index\.js$/, (mount, found) => loading.inspecting && recordMount(mount, found))
  },

  recognise: value => (isApp(value) ? value : appOfListener.get(value as Function)),

  async host(recognised, { server, tracer }) {
    const app = recognised as KoaApp
    if (!builtWith.has(app)) {
      builtWith.set(app, takeBuilt())
      reportErrorsOf(app)
    }
    const read = async () => (await import('./model.ts')).readKoa(app, builtWith.get(app)!)
    let reading: ReturnType<typeof read> | undefined
    if (tracer) (await (reading = read())).trace(tracer)
    const listener: Listener = listenerOf(server) ?? app.callback()
    return { app, server, listener, model: async () => (await (reading ??= read())).model }
  },
}
