// Hono 5's `defineHandler`, which puts the user's function inside one that validates the request and makes the response.
import type { RouteSchema } from '../../model/index.ts'
import { closedOver } from '../../process/inspector.ts'
import type { Registered } from '../common/order/entries.ts'

const PARTS = Symbol.for('hono.handlerParts')

const isDefined = (fn: Function): boolean =>
  fn.length === 1 && !fn.name && Function.prototype.toString.call(fn).endsWith('=> run(c, respond)')

/** The user's own function, as if it had been given in the place of what `defineHandler` made of it. */
export function insideDefined(added: Registered): Registered {
  const { fn, registration } = added
  const run = isDefined(fn) && closedOver(fn, 'run')
  const given = typeof run === 'function' && (closedOver(run, 'handler') ?? closedOver(run, 'args'))
  const inner: unknown = Array.isArray(given) ? given.at(-1) : given
  if (typeof inner !== 'function') return added
  const holdsIt = (arg: unknown): boolean =>
    arg === fn || (typeof arg === 'function' && Reflect.get(arg, PARTS)?.includes(fn))
  return {
    fn: inner,
    registration: registration && { ...registration, args: registration.args.map(arg => (holdsIt(arg) ? inner : arg)) },
  }
}

/** The Standard Schemas that `defineHandler` was given, as they are. */
export function definedSchema(fn: Function): RouteSchema | undefined {
  const { validations } = fn as { validations?: Record<string, unknown> }
  if (!validations) return undefined
  const schemaFor = (...targets: string[]): unknown =>
    targets.map(target => validations[target]).find(one => '~standard' in Object(one))
  const response = schemaFor('response')
  const validated = {
    params: schemaFor('param'),
    query: schemaFor('query'),
    headers: schemaFor('header'),
    cookies: schemaFor('cookie'),
    body: schemaFor('json', 'body', 'form'),
  }
  return { validated, responses: response ? { 200: response } : undefined }
}
