import type { Adapter, Loading } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { core, startUp, type CoreClasses, type NestApp } from './internals.ts'
import { watchSecurity } from './security.ts'
import {
  DECORATOR_FILES,
  isWatchingDecorators,
  watchDecorators,
  watchDecoratorsRun,
  watchGlobalEnhancers,
} from './sites.ts'
import { watchSwagger } from './swagger.ts'

const CORE_FILES =
  /^(?:nest-factory|nest-application|injector\/injector|middleware\/builder|errors\/exception-handler)\.js$/

/** Each app, as the user holds it, by its server and by the Express or Fastify app beneath. */
const owners = new WeakMap<object, NestApp>()

let hasDecorators = false

function own(app: NestApp): NestApp {
  owners.set(app.getHttpServer(), app).set(app.getHttpAdapter().getInstance(), app)
  return app
}

function watchCore(loading: Loading, exports: CoreClasses): void {
  Object.assign(core.classes, exports)
  const factory = exports['NestFactoryStatic']?.prototype
  intercept(factory, 'create', async ({ proceed }) => own(await proceed()))
  intercept(factory, 'initialize', async ({ self, args: [, container], proceed }) =>
    (await import('./start-up.ts')).buildProviders(self, container, proceed),
  )

  const application = exports['NestApplication']?.prototype
  if (loading.inspecting) {
    watchGlobalEnhancers(application)
    watchSecurity(application)
  }
  intercept<NestApp>(application, 'init', async ({ self: app, proceed }) => {
    if (!owners.has(app.getHttpServer())) own(app)
    return (await import('./start-up.ts')).initialise(app, loading, proceed)
  })
}

export const nestAdapter: Adapter & { forget(): void } = {
  name: 'NestJS',

  watch(loading) {
    loading.onModule('@nestjs/common', DECORATOR_FILES, exports => {
      if (!loading.inspecting) return
      hasDecorators = true
      watchDecorators(exports)
      watchDecoratorsRun()
    })
    loading.onModule('reflect-metadata', /^Reflect\w*\.js$/, () => isWatchingDecorators() && watchDecoratorsRun())
    loading.onModule('@nestjs/swagger', /(?:^|\/)swagger-module\.js$/, watchSwagger)
    loading.onModule('@nestjs/core', CORE_FILES, (exports, { file, version }) => {
      Object.assign(core, { file, version })
      watchCore(loading, exports)
    })
  },

  recognise(value) {
    if (Object(value) !== value) return undefined
    try {
      const app = value as NestApp
      if (owners.has(app)) return owners.get(app)
      return 'routesResolver' in app && 'middlewareModule' in app ? (owners.get(app.getHttpServer()) ?? app) : undefined
    } catch {
      return undefined
    }
  },

  async host(app, hosting) {
    const { hostNest } = await import('./host.ts')
    return hostNest(app as NestApp, hosting)
  },

  waitingOn() {
    const [first, second, ...others] = new Set([...startUp.pending].map(({ what }) => what))
    if (!second) return first
    return others.length > 0 ? `${first}, ${second} and ${others.length} more` : `${first} and ${second}`
  },

  failure: () => startUp.failure,

  forget() {
    startUp.failure = undefined
    startUp.pending.clear()
    if (hasDecorators) watchDecoratorsRun()
  },
}
