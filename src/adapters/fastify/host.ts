import type { Server } from 'node:http'
import type { AppModel, HostedApp, Hosting, Listener } from '../../model/index.ts'
import { noticeUnknownVersion } from '../common/version-notice.ts'
import type { Fastify } from './internals.ts'

/** `serverFactory`, Socket.IO and their like put listeners of their own in front of the framework's. */
export function listenerOfServer(server: Server, frameworks: Listener): Listener {
  const listeners = server.listeners('request') as Listener[]
  if (listeners.length === 0 || (listeners.length === 1 && listeners[0] === frameworks)) return frameworks
  return (req, res) => {
    for (const listener of listeners) listener.call(server, req, res)
  }
}

export async function hostFastify(app: Fastify, hosting: Hosting): Promise<HostedApp> {
  noticeUnknownVersion(hosting, 'Fastify', app.version, [4, 5])
  await app.ready()
  if (hosting.tracer) {
    const { traceRequests } = await import('./trace.ts')
    traceRequests(app, hosting.tracer)
  }
  let model: Promise<AppModel> | undefined
  return {
    app,
    server: app.server,
    listener: listenerOfServer(app.server, app.routing),
    model: () => (model ??= import('./model.ts').then(({ FastifyModel }) => new FastifyModel(app))),
    close: () => app.close(),
  }
}
