import type { Place } from '../../../base/index.ts'
import { isClass, kindOf, listOf, nameOf } from '../callables.ts'
import { Introspectable } from '../introspection.ts'
import type { Kind } from '../markers.ts'
import { after } from '../maybe.ts'
import { makePredicates } from '../predicates/make.ts'
import type { Configurator } from './configurator.ts'
import { ConfigurationError } from './errors.ts'
import { checkKind } from './hooks.ts'
import { record } from './recorder.ts'
import { resolveOptions } from './specs.ts'

/** Augment it with the predicates that you add. */
export interface SubscriberOptions {}

export type EventKinds<Event = any> = Kind<Event> | string | readonly (Kind<Event> | string)[]

export function addSubscriber(
  config: Configurator,
  subscriber: unknown,
  events: EventKinds | undefined,
  options: SubscriberOptions,
  place: Place | null,
): void {
  const given = { subscriber, kinds: listOf(events) }
  function register(resolved: typeof given): void {
    if (typeof resolved.subscriber !== 'function' || isClass(resolved.subscriber)) {
      throw new ConfigurationError(`A subscriber is a function, not ${kindOf(resolved.subscriber)}.`, {
        place,
        remedy: 'Write config.addSubscriber(event => …, NewRequest).',
      })
    }
    for (const kind of resolved.kinds) checkKind(kind, "A subscriber's event", place)
    config.registry.internals.subscribers.add({
      subscriber: resolved.subscriber as (event: unknown) => unknown,
      kinds: resolved.kinds as Kind[],
      predicates: makePredicates(config, 'subscriber', options, [], place),
    })
  }
  record(config, place, {
    callback: () => after(resolveOptions(given, ['subscriber', 'kinds'], place), register),
    describe: () => [
      new Introspectable('subscribers', Symbol(), nameOf(subscriber), 'subscriber', {
        subscriber,
        events: given.kinds,
      }),
    ],
  })
}
