import { LoadError } from '../../base/index.ts'
import type { AppModel, HostedApp, Hosting } from '../../model/index.ts'
import { listenerOf } from '../common/hosting/server-listener.ts'
import { unseenLoad } from '../common/recording/unseen-load.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { isReadable, type Fastify } from './internals.ts'
import { recordings } from './recording.ts'

/** It can still be served and sent requests. */
async function hostUnreadable(app: Fastify, { tracer }: Hosting): Promise<HostedApp> {
  function model(): never {
    throw new LoadError(`Fastify ${app.version ?? '2'} is not supported: p reads the routes of 4 and 5.`, {
      remedy: 'Upgrade it; for a NestJS app, that takes Nest 9. Until then p request, serve, shell and run work.',
    })
  }
  if (tracer) model()
  // Version 2 fails to give a promise once it is ready.
  await new Promise<void>((resolve, reject) => app.ready(error => (error ? reject(error) : resolve())))
  return { app, server: app.server, listener: listenerOf(app.server)!, model, close: () => app.close() }
}

export async function hostFastify(app: Fastify, hosting: Hosting): Promise<HostedApp> {
  if (!isReadable(app)) return hostUnreadable(app, hosting)
  noticeUnknownVersion(hosting, 'Fastify', app.version, [4, 5])
  await app.ready()
  if (hosting.tracer) {
    const { traceRequests } = await import('./trace.ts')
    traceRequests(app, hosting.tracer)
  }
  // `serverFactory`, Socket.IO and their like put listeners of their own in front of Fastify's.
  const isShared = app.server.listeners('request').some(listener => listener !== app.routing)
  async function buildModel(): Promise<AppModel> {
    if (!recordings.has(app)) hosting.doubt(unseenLoad('Fastify', 'source lines and Connect middleware are missing'))
    return new (await import('./model.ts')).FastifyModel(app)
  }
  let model: Promise<AppModel> | undefined
  return {
    app,
    server: app.server,
    listener: (isShared && listenerOf(app.server)) || app.routing,
    model: () => (model ??= buildModel()),
    close: () => app.close(),
  }
}
