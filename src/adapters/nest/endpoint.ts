import type { Site } from '../../base/index.ts'
import { decoratorSite } from './decorator-site.ts'
import { decoratedEnhancers, enhancer, type Enhancer, type Enhancers } from './enhancers.ts'
import { metadata, type NestApp, type Wrapper } from './internals.ts'
import { metadataOf } from './metadata.ts'
import { className } from './names.ts'

/** Nest's numbers for what a parameter is given. A custom decorator's source is text. */
export const SOURCES = { next: 2, body: 3, query: 4, param: 5, headers: 6, file: 8, files: 9, rawBody: 12 }
const PIPED = new Set([SOURCES.body, SOURCES.query, SOURCES.param, SOURCES.file, SOURCES.files, SOURCES.rawBody])

export interface Parameter {
  source: number | 'custom'
  /** The decorator's argument, as in `@Param('id')`. */
  data: unknown
  index: number
  pipes: object[]
  /** From version 12: `@Body({ schema })`. */
  schema: unknown
}

export interface PathMetadata {
  base?: string
  controllerVersion?: unknown
  methodVersion?: unknown
  versioningOptions?: { type: number; header?: string; key?: string }
}

/** A method of a controller, which may serve several paths. */
export class Endpoint {
  readonly controller: Function
  readonly prototype: Record<string, Function>
  readonly methodName: string
  readonly handler: Function
  readonly #requestMethod: number

  constructor(
    readonly app: NestApp,
    private readonly globals: Enhancers,
    wrapper: Wrapper,
    definition: { methodName: string; targetCallback: Function; requestMethod: number },
    readonly paths: PathMetadata,
    readonly host: string | RegExp | (string | RegExp)[] | undefined,
  ) {
    this.controller = wrapper.metatype!
    this.prototype = this.controller.prototype
    this.methodName = definition.methodName
    this.handler = definition.targetCallback
    this.#requestMethod = definition.requestMethod
  }

  get view(): string {
    return `${className(this.controller)}.${this.methodName}`
  }

  get site(): Site | null {
    return decoratorSite(this.prototype, this.methodName, 'path')
  }

  metadata(): string[] {
    return metadataOf(this.controller, this.methodName, this.handler)
  }

  get parameters(): Parameter[] {
    const declared = metadata<Record<string, Parameter>>('__routeArguments__', this.controller, this.methodName) ?? {}
    return Object.entries(declared).map(([key, { data, index, pipes = [], schema }]) => ({
      source: /^\d+:/.test(key) ? Number.parseInt(key, 10) : 'custom',
      data,
      index,
      pipes,
      schema,
    }))
  }

  /** Each kind in running order, for the route with this whole path. */
  enhancers(pattern: string): Enhancers {
    const { routePathFactory } = this.app.routesResolver.routerExplorer
    const bases = routePathFactory?.create({ ...this.paths, methodPath: undefined }, this.#requestMethod) ?? [
      this.paths.base || '/',
    ]
    const base = bases.find(path => `${pattern}/`.startsWith(path.replace(/\/?$/, '/'))) ?? pattern
    const levels = [
      this.globals,
      decoratedEnhancers(this.controller, undefined, base),
      decoratedEnhancers(this.prototype, this.methodName, pattern),
    ]
    const all = (kind: keyof Enhancers): Enhancer[] => levels.flatMap(level => level[kind])
    // Pipes work on parameters, so none runs for a method that takes nothing from the request.
    const piped = this.parameters.filter(({ source }) => source === 'custom' || PIPED.has(source))
    const ofParameters = piped.flatMap(({ pipes }) =>
      pipes.filter(Boolean).map(pipe => enhancer(pipe, 'pipe', pattern, this.site)),
    )
    return {
      guard: all('guard'),
      interceptor: all('interceptor'),
      pipe: piped.length > 0 ? [...all('pipe'), ...ofParameters] : [],
      'error-handler': all('error-handler').reverse(),
    }
  }
}
