import { channel } from 'node:diagnostics_channel'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Place } from '../../../base/index.ts'
import { limitsOf } from '../../../http/body/limits.ts'
import { NATIVE_APP } from '../../../base/keys.ts'
import type { AppModel, NativeApp } from '../../../model/index.ts'
import { openApps } from '../current.ts'
import { ApplicationClosed, ApplicationCreated } from '../events.ts'
import type { Registry } from '../registry.ts'
import '../request/members.ts'
import { chainOf, wrap } from '../tweens/chain.ts'
import { fetchFrom } from './fetch.ts'
import { listenerFor } from './listener.ts'
import { routerFor, type Handler } from './router.ts'
import { scriptingFor } from './scripting.ts'

/** A listener for `http.createServer`. */
export interface App {
  (req: IncomingMessage, res: ServerResponse): void
  readonly registry: Registry
  fetch(input: Request | string | URL, init?: RequestInit): Promise<Response>
  /** Waits for finished callbacks that are still running, then sends `ApplicationClosed`. Runs once. */
  close(): Promise<void>
}

/** `p coverage` listens to these, to learn which app takes a request. */
const [appsMade, requestsTaken] = [channel('pyramidion.app'), channel('pyramidion.request')]

export async function makeApp(registry: Registry, place: Place | null): Promise<App> {
  // A wrong limit is refused now, not on the first request with a body.
  limitsOf(registry.settings)
  const chain = await chainOf(registry, place)
  const main = routerFor(registry)
  const tweens = await wrap(main, chain.used, registry)
  const announcing: Handler = request => {
    requestsTaken.publish(app)
    return tweens(request)
  }
  const ingress = requestsTaken.hasSubscribers ? announcing : tweens
  registry.internals.handlers = { main, ingress }

  const cleanUps = new Set<Promise<void>>()
  const listener = listenerFor(registry, ingress, cleanUp => {
    cleanUps.add(cleanUp)
    void cleanUp.then(() => cleanUps.delete(cleanUp))
  })
  let model: Promise<AppModel> | undefined
  let closed: Promise<void> | undefined
  const reference = new WeakRef(registry)
  openApps().add(reference)
  async function close(): Promise<void> {
    await Promise.all(cleanUps)
    openApps().delete(reference)
    await registry.notify(new ApplicationClosed(app))
  }
  const native: NativeApp = {
    model: () => (model ??= import('../inspection/model.ts').then(({ modelOf }) => modelOf(registry, chain))),
    scripting: scriptingFor(registry),
    trace: tracer => void (registry.internals.tracer = tracer),
    obeysSteering: true,
    close: () => (closed ??= close()),
  }
  const fetch: App['fetch'] = (input, init) => fetchFrom(registry, input, init)
  const app: App = Object.assign(listener, { registry, fetch, close: native.close })
  for (const holder of [app, registry]) Object.defineProperty(holder, NATIVE_APP, { value: native, configurable: true })
  appsMade.publish(app)
  await registry.notify(new ApplicationCreated(app))
  return app
}
