import type { Configurator } from '../configuration/configurator.ts'
import type { Factory } from '../callables.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'

/** Gets `(request, context)` for a view, `(request, { match, route })` for a route and `(event)` for a subscriber. */
export type PredicateTest = (subject: any, context: any) => unknown

/** `text` is what the commands show; two predicates with the same text count as the same. */
export type PredicateFactory = Factory<
  [value: any, config: Configurator],
  PredicateTest | { text?: string | (() => string); test: PredicateTest }
>

export interface Predicate {
  /** The option that made it. */
  option: string
  /** The option's value, without `not`. */
  value: unknown
  negated: boolean
  text: string
  /** What tells it from others when looking for conflicts. */
  identity: unknown
  weight: number
  test: PredicateTest
}

export class Not<Value> {
  readonly not: Value

  constructor(value: Value) {
    this.not = value
  }
}

/** Turns a predicate round: `requestMethod: not('POST')`. */
export function not<const Value>(value: Value): Not<Value> {
  return new Not(value)
}

export function passes(
  predicates: readonly Predicate[],
  subject: unknown,
  context: unknown,
  from = 0,
): MaybePromise<boolean> {
  for (let index = from; index < predicates.length; index++) {
    const ok = predicates[index]!.test(subject, context)
    if (ok === true) continue
    if (isPromise(ok)) return after(ok, passed => !!passed && passes(predicates, subject, context, index + 1))
    if (!ok) return false
  }
  return true
}
