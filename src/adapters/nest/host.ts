import { LoadError } from '../../base/index.ts'
import type { AppModel, HostedApp, Hosting } from '../../model/index.ts'
import { standIns } from '../common/naming/represented.ts'
import { noticeUnknownVersion } from '../common/recording/version-notice.ts'
import { recordings as fastifyRecordings } from '../fastify/recording.ts'
import { core, type NestApp, type Platform } from './internals.ts'
import { shellVariables } from './providers.ts'

const PLATFORM_FILE = /[\\/]@nestjs[\\/]platform-fastify[\\/]adapters[\\/]fastify-adapter\.js$/

/** A platform adds hooks of its own to every app, which do nothing unless they are given work. */
function hidePlumbing(platform: Platform): void {
  const instance = platform.getInstance()
  const own: Function[] = []
  if (platform.getType() === 'fastify') {
    for (const [fn, [added]] of fastifyRecordings.get(instance)?.hooks ?? []) {
      if (!fn.name && PLATFORM_FILE.test(added?.caller?.file ?? '')) own.push(fn)
    }
  } else {
    const { stack = [] } = instance._router ?? instance.router
    own.push(
      ...stack
        .map((layer: { handle: Function }) => layer.handle)
        .filter((fn: Function) => /this\.onRequestHook/.test(String(fn))),
    )
  }
  for (const fn of own) {
    const runsCors = platform.corsHook && String(fn).includes('corsHook')
    const layer = { name: '@fastify/cors', kind: 'hook', stage: 'onRequest', path: null, site: null }
    standIns.set(fn, runsCors ? { role: 'layer', layer } : { role: 'plumbing' })
  }
}

async function hostPlatform(platform: Platform, hosting: Hosting): Promise<HostedApp> {
  const type = platform.getType()
  if (type !== 'express' && type !== 'fastify') {
    throw new LoadError(`This NestJS app runs on the platform "${type}".`, {
      remedy: 'Only Express and Fastify are supported.',
    })
  }
  const instance = platform.getInstance()
  if (type === 'fastify') {
    // Plugins add their hooks while Fastify gets ready.
    await instance.ready()
    hidePlumbing(platform)
    return (await import('../fastify/host.ts')).hostFastify(instance, hosting)
  }
  hidePlumbing(platform)
  return (await import('../express/index.ts')).expressAdapter.host(instance, hosting)
}

export async function hostNest(app: NestApp, hosting: Hosting): Promise<HostedApp> {
  noticeUnknownVersion(hosting, 'NestJS', core.version ?? '', [10, 11])
  if (!app.isInitialized) await app.init()
  const platform = app.getHttpAdapter()
  const server = hosting.server ?? app.getHttpServer()
  const beneath = await hostPlatform(platform, {
    notice: message => hosting.notice(message),
    doubt: doubt => hosting.doubt(doubt),
    tracer: hosting.tracer,
    server,
  })

  async function buildModel(): Promise<AppModel> {
    const [{ NestModel }, { recordings }] = await Promise.all([import('./model.ts'), import('./recording.ts')])
    const recording = recordings.get(app.getHttpServer())
    return recording ? new NestModel(await beneath.model(), recording, platform) : beneath.model()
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
