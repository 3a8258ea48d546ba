// Reports what Nest runs inside the one function that the platform knows as a route's handler.
import { createRequire } from 'node:module'
import type { Span, Step, Tracer } from '../../model/index.ts'
import { intercept } from '../../process/patch.ts'
import { resumed, watchSpan } from '../common/tracing/spans.ts'
import type { Endpoint } from './endpoint.ts'
import { globalEnhancers, type Kind } from './enhancers.ts'
import { exceptionsHandlerOf } from './errors.ts'
import { core, type NestApp } from './internals.ts'
import { className } from './names.ts'

/** The same object, but for one method. */
const withMethod = (original: any, name: string, method: Function) =>
  new Proxy(original, { get: (target, key) => (key === name ? method : Reflect.get(target, key)) })

export class Tracing {
  /** Nest catches what middleware throws, so its span learns of that from the exceptions handler. */
  readonly middlewareTracer: Tracer = { enter: step => (this.#middleware = this.#tracer.enter(step)) }
  readonly #app: NestApp
  readonly #tracer: Tracer
  readonly #rxjs = createRequire(core.file!)('rxjs')
  readonly #endpoints = new Map<Function, Endpoint[]>()
  #middleware: Span | undefined
  #current: Endpoint | undefined

  constructor(app: NestApp, tracer: Tracer) {
    this.#app = app
    this.#tracer = tracer
    const { guardsConsumer, interceptorsConsumer, pipesConsumer } =
      app.routesResolver.routerExplorer.executionContextCreator
    intercept(guardsConsumer, 'tryActivate', ({ args: [guards, request, controller, handler, ...rest], proceed }) => {
      this.#current = this.#endpointOf(controller, handler)
      return proceed([guards.map((guard: object) => this.#guard(guard)), request, controller, handler, ...rest])
    })
    intercept(
      interceptorsConsumer,
      'intercept',
      ({ args: [interceptors, request, controller, handler, ...rest], proceed }) => {
        this.#current = this.#endpointOf(controller, handler)
        return proceed([
          interceptors.map((one: object) => this.#interceptor(one)),
          request,
          controller,
          handler,
          ...rest,
        ])
      },
    )
    intercept(pipesConsumer, 'applyPipes', ({ args: [value, argument, pipes], proceed }) =>
      proceed([value, argument, pipes.map((pipe: object) => this.#pipe(pipe))]),
    )
    this.#traceExceptions()
  }

  traceEndpoint(endpoint: Endpoint): void {
    const { handler } = endpoint
    this.#endpoints.set(handler, [...(this.#endpoints.get(handler) ?? []), endpoint])
    // Guards know a handler by its identity, so it cannot be swapped for a wrapper; but Nest calls it through `apply`.
    const apply = (controller: object, args: unknown[]) => {
      const { view, site } = this.#endpointOf(controller, handler) ?? endpoint
      const span = this.#tracer.enter({ name: view, kind: 'handler', site })
      if (span.instead) return undefined
      return watchSpan(
        span,
        () => Reflect.apply(handler, controller, args),
        () => span.answered(),
      )
    }
    Object.defineProperty(handler, 'apply', { value: apply, configurable: true })
  }

  #endpointOf(controller: object, handler: Function): Endpoint | undefined {
    const sharing = this.#endpoints.get(handler)
    return sharing?.find(endpoint => controller.constructor === endpoint.controller) ?? sharing?.[0]
  }

  #enter(kind: Kind, instance: object): Span {
    const known = (this.#current?.enhancers('/') ?? globalEnhancers(this.#app))[kind]
    const step: Step | undefined = known.find(({ given }) => given === instance || given === instance.constructor)
    return this.#tracer.enter({
      name: step?.name ?? className(instance),
      kind,
      site: step?.site ?? null,
      code: instance,
    })
  }

  #guard(guard: any): object {
    return {
      canActivate: (context: unknown) => {
        const span = this.#enter('guard', guard)
        if (span.instead) return true
        const refusal = (): Error => Object.assign(new Error('Forbidden resource'), { status: 403 })
        const decided = (allows: unknown) => (allows ? span.passed() : span.threw(refusal()))
        return this.#watch(span, () => guard.canActivate(context), decided)
      },
    }
  }

  #interceptor(interceptor: any): object {
    return {
      intercept: (context: unknown, next: { handle(): unknown }) => {
        const span = this.#enter('interceptor', interceptor)
        if (span.instead) return next.handle()
        let handedOn = false
        const handle = () => {
          handedOn = true
          return resumed(span, () => next.handle())
        }
        return this.#watch(
          span,
          () => interceptor.intercept(context, { handle }),
          () => (handedOn ? span.passed() : span.answered()),
        )
      },
    }
  }

  #pipe(pipe: any): object {
    return {
      transform: (...args: unknown[]) => {
        const span = this.#enter('pipe', pipe)
        if (span.instead) return args[0]
        return watchSpan(
          span,
          () => pipe.transform(...args),
          () => span.passed(),
        )
      },
    }
  }

  /** For work that gives a value, a promise or an observable, or a promise of one. */
  #watch(span: Span, work: () => unknown, ended: (value: unknown) => void): unknown {
    const follow = (result: any): unknown => {
      if (this.#rxjs.isObservable(result))
        return result.pipe(this.#rxjs.tap({ next: ended, error: (error: unknown) => span.threw(error) }))
      ended(result)
      return result
    }
    const result = watchSpan(span, work)
    return result instanceof Promise ? result.then(follow) : follow(result)
  }

  #traceExceptions(): void {
    const exceptionsHandler = exceptionsHandlerOf(this.#app)
    intercept(exceptionsHandler, 'invokeCustomFilters', ({ args: [error], proceed }) => {
      this.#middleware?.threw(error)
      const isHandled = proceed()
      if (!isHandled) this.#tracer.enter({ name: 'ExceptionsHandler', kind: 'error-handler', site: null }).answered()
      return isHandled
    })
    intercept(
      Object.getPrototypeOf(this.#app.routesResolver.routerExceptionsFilter),
      'getFilterInstance',
      ({ proceed }) => {
        const filter = proceed()
        if (typeof filter?.catch !== 'function') return filter
        return withMethod(filter, 'catch', (...args: unknown[]) => {
          const span = this.#enter('error-handler', filter)
          return watchSpan(
            span,
            () => filter.catch(...args),
            () => span.answered(),
          )
        })
      },
    )
  }
}
