import { LoadError } from '../../base/index.ts'
import type { AppModel, HostedApp, Hosting } from '../../model/index.ts'
import { unseenLoad } from '../common/recording/unseen-load.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { isReadable } from '../fastify/internals.ts'
import { core, type NestApp } from './internals.ts'
import { hidePlumbing } from './plumbing.ts'
import { shellVariables } from './providers.ts'
import { stopWatchingDecorators } from './sites.ts'

async function hostPlatform(app: NestApp, hosting: Hosting): Promise<HostedApp> {
  const platform = app.getHttpAdapter()
  const type = platform.getType()
  if (type !== 'express' && type !== 'fastify') {
    throw new LoadError(`This NestJS app runs on the platform "${type}".`, {
      remedy: 'Only Express and Fastify are supported.',
    })
  }
  const instance = platform.getInstance()
  if (type === 'fastify') {
    // Plugins add their hooks while Fastify gets ready.
    if (isReadable(instance)) await instance.ready()
    hidePlumbing(app)
    return (await import('../fastify/host.ts')).hostFastify(instance, hosting)
  }
  hidePlumbing(app)
  return (await import('../express/index.ts')).expressAdapter.host(instance, hosting)
}

export async function hostNest(app: NestApp, hosting: Hosting): Promise<HostedApp> {
  noticeUnknownVersion(hosting, 'NestJS', core.version ?? '', [7, 8, 9, 10, 11, 12])
  if (!app.isInitialized) await app.init()
  stopWatchingDecorators()
  const server = hosting.server ?? app.getHttpServer()
  const beneath = await hostPlatform(app, {
    notice: message => hosting.notice(message),
    doubt: doubt => hosting.doubt(doubt),
    tracer: hosting.tracer,
    server,
  })

  async function buildModel(): Promise<AppModel> {
    const [{ NestModel }, { recordings }] = await Promise.all([import('./model.ts'), import('./recording.ts')])
    const recording = recordings.get(app.getHttpServer())
    if (!recording) {
      hosting.doubt(unseenLoad('NestJS', 'its controllers, guards and pipes are missing'))
      return beneath.model()
    }
    const read = new NestModel(await beneath.model(), recording, app)
    for (const { view, site } of read.unlisted()) {
      const message = `${view} is missing from the list: NestJS ${core.version} did not add it as a route.`
      hosting.doubt({ kind: 'incomplete', message, site })
    }
    return read
  }
  let model: Promise<AppModel> | undefined
  return {
    app,
    server,
    listener: beneath.listener,
    model: () => (model ??= buildModel()),
    close: () => app.close(),
    get shellVariables() {
      return shellVariables(app)
    },
  }
}
