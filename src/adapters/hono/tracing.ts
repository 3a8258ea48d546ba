import type { Step, Tracer } from '../../model/index.ts'
import { stepFor, type Registered } from '../common/order/entries.ts'
import { traceOnion, watchSpan } from '../common/tracing/spans.ts'
import type { Call } from './calls.ts'
import type { Context, HonoApp, HonoRoute, HonoRouter } from './internals.ts'
import { errorRegistrations, notFoundHandlers } from './recording.ts'

const reader = {
  hasResponse: (context: Context) => context.finalized,
  caughtError: (context: Context) => context.error,
  answer: () => new Response(null, { status: 204 }),
}

/** For a function that has no `next`, and so answers or throws. */
function traceLast(tracer: Tracer, added: Registered, kind: string): (...args: unknown[]) => unknown {
  const step = stepFor(added, kind)
  return (...args) => {
    const span = tracer.enter(step)
    return watchSpan(
      span,
      () => added.fn(...args),
      () => span.answered(),
    )
  }
}

export function traceHono(app: HonoApp, calls: Call[], tracer: Tracer): void {
  const steps = new Map<HonoRoute, Step>()
  for (const { functions, isRoute } of calls) {
    for (const added of functions)
      steps.set(added.line, stepFor(added, isRoute && added === functions.at(-1) ? 'handler' : 'middleware'))
  }

  // The functions are out of reach inside the router, so they are wrapped as it hands them out.
  const { router } = app
  const match: HonoRouter['match'] = (method, path) => {
    const [found, ...stash] = router.match(method, path)
    const wrap = (fn: Function, step?: Step): Function => (step ? traceOnion(tracer, step, fn, reader) : fn)
    return [found.map(([[fn, line], params]) => [[wrap(fn, steps.get(line)), line], params]), ...stash]
  }
  app.router = new Proxy(router, {
    get(target, key) {
      const value: unknown = Reflect.get(target, key)
      return key === 'match' ? match : typeof value === 'function' ? value.bind(target) : value
    },
  })

  for (const owner of new Set([app, ...calls.flatMap(({ nestings }) => nestings.map(nesting => nesting.app))])) {
    const fn = owner.errorHandler
    const registration = errorRegistrations.get(fn)
    if (registration) owner.errorHandler = traceLast(tracer, { fn, registration }, 'error-handler')
  }
  const notFound = notFoundHandlers.get(app)
  if (notFound) app.notFound(traceLast(tracer, notFound, 'not-found'))
}
