// The parts of NestJS that this adapter relies on. Its classes are reached through the app, so they are the app's copy.
import type { Server } from 'node:http'
import type { Fastify } from '../fastify/internals.ts'

export interface NestApp {
  isInitialized: boolean
  config: Config
  container: { getModules(): Map<string, NestModule> }
  routesResolver: {
    routerExplorer: RouterExplorer
    /** What Nest 6 calls the explorer. */
    routerBuilder?: RouterExplorer
    routerExceptionsFilter: { create(instance: object, callback: Function, module: undefined): object }
  }
  middlewareModule: object
  securityHook?: SecurityHook
  getHttpServer(): Server
  getHttpAdapter(): Platform
  init(): Promise<unknown>
  close(signal?: string): Promise<void>
  get(token: unknown): unknown
  resolve(token: unknown): Promise<unknown>
}

export type EnhancerPlural = 'Guards' | 'Interceptors' | 'Pipes' | 'Filters'

export type Config = Record<`getGlobal${EnhancerPlural}`, () => object[]> &
  Record<`getGlobalRequest${EnhancerPlural}`, () => Wrapper[]> & {
    getGlobalPrefix(): string
    /** From version 8. */
    getGlobalPrefixOptions?(): { exclude?: unknown[] }
  }

export interface RouterExplorer {
  routerMethodFactory: object
  /** From version 8. */
  routePathFactory?: { create(paths: object, requestMethod: number): string[] }
  executionContextCreator: Record<'guardsConsumer' | 'interceptorsConsumer' | 'pipesConsumer', object>
  applyHostFilter(host: unknown, handler: Function): Function
  applyVersionFilter(platform: Platform, paths: object, handler: Function): Function
}

export interface SecurityHook {
  headers?: object
  crossOriginProtection?: { isExcluded(request: object): boolean }
  /** Gives the error that refuses the request, if any. */
  handle(request: unknown, response: unknown): unknown
}

interface ExpressRouter {
  stack: { handle: Function }[]
}

/** What Nest calls an HTTP adapter. */
export interface Platform {
  getType(): string
  /** One or the other, as `getType` says. */
  getInstance(): Fastify & { _router?: ExpressRouter; router: ExpressRouter }
  createMiddlewareFactory(method: number): Mount | Promise<Mount>
  corsHook?: Function
  requireNonEmptyParams?: Function
}

export type Middleware = (req: object, res: unknown, next: () => void) => unknown
export type Mount = (path: string, middleware: Middleware) => unknown

export interface NestModule {
  id: string
  metatype: Function
  providers: Map<unknown, Wrapper>
  controllers: Map<unknown, Wrapper>
  injectables: Map<unknown, Wrapper>
}

/** A provider, controller, enhancer or middleware in the container. */
export interface Wrapper {
  name: string | symbol
  token: unknown
  metatype: Function | null
  /** Only a factory has this. */
  inject?: unknown[] | null
  /** A provider's may be any value at all. */
  instance: Record<string, unknown>
  host?: NestModule
  subtype?: string
  isDependencyTreeStatic(): boolean
}

const reflect = Reflect as unknown as {
  getMetadata(key: unknown, target: object, member?: string): unknown
  getMetadataKeys(target: object, member?: string): unknown[]
}

export const metadata = <T>(key: unknown, target: object, member?: string): T | undefined =>
  reflect.getMetadata(key, target, member) as T | undefined

export const metadataKeys = (target: object, member?: string): unknown[] => reflect.getMetadataKeys(target, member)

export type CoreClasses = Partial<
  Record<'NestFactoryStatic' | 'NestApplication' | 'Injector' | 'ExceptionHandler', { prototype: object }>
> & { MiddlewareBuilder?: { prototype: object; ConfigProxy: { prototype: object } } }

/** What @nestjs/core's files have shown so far while loading. */
export const core: { file?: string; version?: string; classes: CoreClasses } = { classes: {} }

/** How start-up is going, for when it fails or never ends. */
export const startUp: { pending: Set<{ what: string }>; failure?: Error | undefined } = { pending: new Set() }
