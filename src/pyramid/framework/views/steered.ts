import type { HttpResponse } from '../../../http/index.ts'
import { traced } from '../app/trace.ts'
import { listOf } from '../callables.ts'
import { after } from '../maybe.ts'
import type { Registry } from '../registry.ts'
import { NO_PERMISSION_REQUIRED } from '../security/acl.ts'
import { guardOf } from './guard.ts'
import type { Responder, ViewDecorator, ViewEntry } from './types.ts'

/** A view as `p access` meets it: its permission, CSRF check and decorators are each a step, and it is never called. */
export function steeredResponder(
  entry: ViewEntry,
  registry: Registry,
  decorate: (inner: Responder, decorator: ViewDecorator) => Responder,
): Responder {
  const { label, place, options } = entry
  const tracer = registry.internals.tracer!
  const neverCalled = (): HttpResponse => {
    throw new Error(`A probe was let through to ${label}.`)
  }
  let respond: Responder = () => traced(tracer, { name: label, kind: 'handler', place }, neverCalled)
  function wrap(step: { name: string; kind: string; code?: object }, around: (inner: Responder) => Responder): void {
    const [inner, outer] = [respond, around(respond)]
    respond = (request, context) =>
      traced(
        tracer,
        { ...step, place },
        () => outer(request, context),
        () => inner(request, context),
      )
  }
  for (const code of listOf(options.decorator ?? undefined).toReversed() as ViewDecorator[])
    wrap({ name: code.name || '<anonymous>', kind: 'decorator', code }, inner => decorate(inner, code))
  for (const [kind, only] of [
    ['csrf', { permission: NO_PERMISSION_REQUIRED }],
    ['permission', { requireCsrf: false }],
  ] as const) {
    const { check, permission } = guardOf(registry, { ...entry, options: { ...options, ...only } })
    if (!check) continue
    const name = kind === 'csrf' ? 'CSRF check' : `permission ${permission}`
    wrap({ name, kind }, inner => (request, context) => after(check(request, context), () => inner(request, context)))
  }
  return respond
}
