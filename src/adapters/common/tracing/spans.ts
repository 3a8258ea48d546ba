import type { ServerResponse } from 'node:http'
import type { Span, Step, Tracer } from '../../../model/index.ts'

type AnyFunction = (this: unknown, ...args: any[]) => unknown

/** Frameworks tell kinds of function apart by their length, and hang marks on them. */
function disguise(wrapper: AnyFunction, fn: Function): AnyFunction {
  Object.defineProperties(wrapper, { length: { value: fn.length }, name: { value: fn.name } })
  return Object.assign(wrapper, fn)
}

export const resumed = <T>(span: Span, work: () => T): T => (span.resume ? span.resume(work) : work())

/** Runs `work`, which may be async, and tells `span` of a failure. A result that was not a promise stays none. */
export function watchSpan(span: Span, work: () => unknown, returned?: (value: unknown) => void): unknown {
  const succeed = (value: unknown): unknown => {
    returned?.(value)
    return value
  }
  const fail = (error: unknown): never => {
    span.threw(error)
    throw error
  }
  let result: unknown
  try {
    result = work()
  } catch (error) {
    fail(error)
  }
  return result instanceof Promise ? result.then(succeed, fail) : succeed(result)
}

/** Traces a function that is done when it calls the `next(error?)` at `nextIndex`, as Connect middleware is. */
export function traceCallback(tracer: Tracer, step: Step, fn: Function, nextIndex: number): AnyFunction {
  const entered = { name: step.name, kind: step.kind, site: step.site, code: step.code ?? fn }
  return disguise(function (...args) {
    const span = tracer.enter(entered, args)
    const next: AnyFunction = args[nextIndex]
    if (span.instead === 'pass') return next()
    if (span.instead === 'answer') return void (args[nextIndex - 1] as ServerResponse).writeHead(204).end()
    args[nextIndex] = (signal?: unknown, ...rest: unknown[]) => {
      if (signal && signal !== 'route' && signal !== 'router') span.threw(signal)
      else span.passed()
      return resumed(span, () => next(signal, ...rest))
    }
    return watchSpan(span, () => fn.apply(this, args))
  }, fn)
}

export interface OnionContext<Context> {
  /** Whether a response has been made so far. */
  hasResponse(context: Context): boolean
  /** The error that the framework caught and turned into a response, if it works that way. */
  caughtError?(context: Context): unknown
  /** Gives an empty response. By default that is done by setting the context's `status`. */
  answer?(context: Context): unknown
}

/** Traces a `(context, next)` function that wraps the rest of the request by awaiting `next()`. */
export function traceOnion<Context>(
  tracer: Tracer,
  step: Step,
  fn: Function,
  reader: OnionContext<Context>,
): AnyFunction {
  const entered = { name: step.name, kind: step.kind, site: step.site, code: step.code ?? fn }
  const { answer = (context: Context) => void Object.assign(context as object, { status: 204 }) } = reader
  return disguise(function (context: Context, next?: () => unknown) {
    const span = tracer.enter(entered, [context])
    if (span.instead) return span.instead === 'pass' ? next?.() : answer(context)
    const errorBefore = reader.caughtError?.(context)
    const hadResponse = reader.hasResponse(context)
    let outcome: 'answered' | 'passed' | 'recovered' = 'answered'
    const watchedNext = (): unknown => {
      if (hadResponse || !reader.hasResponse(context)) outcome = 'passed'
      const rest = resumed(span, () => next?.())
      if (!(rest instanceof Promise)) return rest
      return rest.catch((error: unknown) => {
        outcome = 'recovered'
        throw error
      })
    }
    return watchSpan(
      span,
      () => fn.call(this, context, watchedNext),
      () => {
        const error = reader.caughtError?.(context)
        if (outcome === 'passed') span.passed()
        else if (error !== errorBefore) span.threw(error)
        else span.answered()
      },
    )
  }, fn)
}
