// The parts of NestJS that this adapter relies on. Its classes are reached through the app, so they are the app's copy.
import type { Server } from 'node:http'

export interface NestApp {
  isInitialized: boolean
  config: Record<string, any>
  container: { getModules(): Map<string, NestModule> }
  routesResolver: { routerExplorer: any; routerExceptionsFilter: any }
  middlewareModule: any
  getHttpServer(): Server
  getHttpAdapter(): Platform
  init(): Promise<unknown>
  close(signal?: string): Promise<void>
  get(token: unknown): unknown
  resolve(token: unknown): Promise<unknown>
}

/** What Nest calls an HTTP adapter. */
export interface Platform {
  getType(): string
  getInstance(): any
  createMiddlewareFactory(method: number): unknown
  corsHook?: Function
  requireNonEmptyParams?: Function
}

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
  instance: any
  host?: NestModule
  subtype?: string
  isDependencyTreeStatic(): boolean
}

export function metadata<T>(key: string, target: object, member?: string): T | undefined {
  return (Reflect as any).getMetadata(key, target, member)
}

/** What @nestjs/core's files have shown so far while loading. */
export const core: { file?: string; version?: string; classes: Record<string, any> } = { classes: {} }

/** How start-up is going, for when it fails or never ends. */
export const startUp: { pending: Set<{ what: string }>; failure?: Error | undefined } = { pending: new Set() }
