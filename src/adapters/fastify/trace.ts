// Replaces the functions in each route's context, once Fastify has settled them, by ones that report to the tracer.
import type { Span, Step, Tracer } from '../../model/index.ts'
import { functionName } from '../common/naming/function-name.ts'
import { standIns } from '../common/naming/represented.ts'
import { resumed } from '../common/tracing/spans.ts'
import { MIDDIE } from './connect-middleware.ts'
import { STAGES, STAGES_BEFORE_HANDLER, errorHandlerOf, keyOf, notFoundRouterOf, routerOf } from './internals.ts'
import type { Context, ErrorHandler, Fastify, Stage } from './internals.ts'
import { CONNECT, Layers } from './layers.ts'
import type { Reply } from './unhandled-errors.ts'

/** Runs `work` and tells `span` how it ends. Fastify sees the result in the same tick as it would have. */
function observe(span: Span, work: () => any, ended: (value: unknown, wasAsync: boolean) => void): unknown {
  let result: any
  try {
    result = work()
  } catch (error) {
    span.threw(error)
    throw error
  }
  if (typeof result?.then !== 'function') {
    ended(result, false)
    return result
  }
  return {
    // oxlint-disable-next-line unicorn/no-thenable -- a query builder runs anew for each `then`
    then: (resolve: Function, reject: Function) =>
      result.then(
        (value: unknown) => {
          ended(value, true)
          return resolve(value)
        },
        (error: unknown) => {
          span.threw(error)
          return reject(error)
        },
      ),
  }
}

function answerEmpty(reply: Reply): void {
  reply.statusCode = 204
  reply.send!()
}

/** Makes validation a step that can be passed over, by having Fastify only note what it finds. */
function steerValidation(tracer: Tracer, context: Context & { attachValidation?: boolean }): void {
  if (!context.schema || context.attachValidation) return
  context.attachValidation = true
  function validation(
    { validationError }: { validationError?: Error },
    _reply: Reply,
    done: (error?: Error) => void,
  ): void {
    const span = validationError && tracer.enter({ name: 'schema validation', kind: 'framework', site: null })
    if (!span || span.instead) return done()
    span.threw(validationError)
    done(validationError)
  }
  context.preHandler = [validation, ...(context.preHandler ?? [])]
}

function traceHook(tracer: Tracer, step: Step, stage: Stage, hook: Function): Function {
  const mayAnswer = (STAGES_BEFORE_HANDLER as readonly Stage[]).includes(stage)
  return (...args: any[]) => {
    const span = tracer.enter(step, args.slice(0, 2))
    if (span.instead) return span.instead === 'pass' ? args.at(-1)() : answerEmpty(args[1])
    const end = () => (mayAnswer && (args[1] as Reply).sent ? span.answered() : span.passed())
    const done = args.pop()
    args.push((error: unknown, ...rest: unknown[]) => {
      if (error) span.threw(error)
      else end()
      return resumed(span, () => done(error, ...rest))
    })
    return observe(
      span,
      () => hook(...args),
      (_, wasAsync) => wasAsync && end(),
    )
  }
}

/** For a route's handler and an error handler alike: the reply is the last argument. */
function traceHandler(tracer: Tracer, step: Step, handler: Function): (...args: any[]) => unknown {
  return (...args) => {
    const span = tracer.enter(step, args)
    if (span.instead) return answerEmpty(args.at(-1))
    return observe(
      span,
      () => handler(...args),
      value => {
        if (value instanceof Error) span.threw(value)
        else if (value !== undefined || (args.at(-1) as Reply).sent) span.answered()
      },
    )
  }
}

export function traceRequests(app: Fastify, tracer: Tracer): void {
  const layers = new Layers(app)
  const errorSteps = new Map<ErrorHandler, Step>()
  const contextsOf = (router: ReturnType<typeof routerOf>) => new Set(router.routes.map(({ store }) => store))

  function traceContext(context: Context, handler: Step | undefined): void {
    for (const stage of STAGES) {
      const steps = [...layers.hooksOfScope(context.server, stage), ...layers.ownHooks(context, stage)]
      // In place: the route's not-found context shares these lists.
      context[stage]?.forEach((hook, index, hooks) => {
        const step = steps[index]
        // middie's middleware report for themselves; those of @fastify/express are one step.
        if (!step || (step.kind === CONNECT && keyOf(context.server, MIDDIE))) return
        const shown = step.kind === CONNECT ? { ...step, name: '@fastify/express', kind: 'middleware' } : step
        // Under steering, the middleware of @fastify/express reports for itself too.
        if (step.kind === CONNECT && tracer.steers) return
        hooks[index] = traceHook(tracer, shown, stage, hook)
      })
    }
    if (tracer.steers) steerValidation(tracer, context)
    if (handler) context.handler = traceHandler(tracer, handler, context.handler)
    for (const [link, layer] of layers.errorHandlers(context.errorHandler, context.server, context))
      errorSteps.set(link, layer)
  }

  for (const context of contextsOf(routerOf(app))) {
    const added = layers.recording.routes.get(context)
    const fn = added?.fn ?? context.handler
    const step = {
      name: layers.viewNameOf(fn, added),
      kind: 'handler',
      code: fn,
      site: layers.siteOf(added?.site ?? null),
    }
    traceContext(context, standIns.has(fn) ? undefined : step)
  }
  for (const context of contextsOf(notFoundRouterOf(app))) {
    const standard = { name: functionName(context.handler), kind: 'not-found-handler', site: null }
    const isUsers = layers.recording.notFoundHandlers.has(context.server)
    traceContext(context, isUsers ? (layers.notFoundHandler(context.server) ?? undefined) : standard)
  }

  let last = errorHandlerOf(app)
  while (Object.getPrototypeOf(last)?.func) last = Object.getPrototypeOf(last)
  errorSteps.set(last, { name: functionName(last.func!), kind: 'error-handler', site: null })
  const reported = new WeakSet<object>()
  for (const [link, step] of errorSteps) {
    const traced = traceHandler(tracer, step, link.func!)
    link.func = (error: any, ...rest: unknown[]) => {
      // Validation and parsing are no functions of the user's, but without them the error would come from nowhere.
      const origin = error?.validation ? 'schema validation' : error?.code?.startsWith?.('FST_ERR_CTP') && 'body parser'
      if (origin && !reported.has(error)) {
        reported.add(error)
        tracer.enter({ name: origin, kind: 'framework', site: null }).threw(error)
      }
      return traced(error, ...rest)
    }
  }
}
