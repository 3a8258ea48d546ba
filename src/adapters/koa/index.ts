import type { Adapter, Listener } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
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
function newPrototypeIn(exports: Function | { default?: Function } | undefined): object | undefined {
  const prototype: object | undefined = (typeof exports === 'function' ? exports : exports?.default)?.prototype
  if (!prototype || seen.has(prototype)) return undefined
  seen.add(prototype)
  return prototype
}

function rememberListeners(prototype: object): void {
  intercept<KoaApp>(prototype, 'callback', ({ self, proceed }) => {
    const listener: Listener = proceed()
    appOfListener.set(listener, self)
    return listener
  })
}

/** Steps in between the outermost middleware and Koa's own error response. */
function reportErrorsOf(app: KoaApp): void {
  intercept<KoaApp, Parameters<KoaApp['handleRequest']>>(app, 'handleRequest', ({ args: [context, run], proceed }) => {
    if (!wantsErrors(context.req)) return proceed()
    const report = async (error: unknown): Promise<never> => {
      await reportUnhandled(context.req, error)
      throw error
    }
    return proceed([context, () => run(context).catch(report)])
  })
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
