import type { Class } from './callables.ts'
import { provides, type Kind } from './markers.ts'
import { after, inTurn, type MaybePromise } from './maybe.ts'
import { passes, type Predicate } from './predicates/predicate.ts'

export interface Subscription {
  subscriber: (event: any) => unknown
  /** None means every event. */
  kinds: Kind[]
  predicates: Predicate[]
}

export class Subscribers {
  readonly #all: Subscription[] = []
  readonly #wanted = new Map<Class, boolean>()

  add(subscription: Subscription): void {
    this.#all.push(subscription)
    this.#wanted.clear()
  }

  /** Whether an event of this class is worth making. */
  want(type: Class): boolean {
    if (this.#all.length === 0) return false
    if (!this.#wanted.has(type)) this.#wanted.set(type, this.#for(Object.create(type.prototype)).length > 0)
    return this.#wanted.get(type)!
  }

  notify(event: object): MaybePromise<unknown> {
    return inTurn(this.#for(event), ({ subscriber, predicates }) =>
      after(passes(predicates, event, undefined), ok => ok && subscriber(event)),
    )
  }

  #for(event: object): Subscription[] {
    return this.#all.filter(({ kinds }) => kinds.length === 0 || kinds.some(kind => provides(event, kind)))
  }
}
