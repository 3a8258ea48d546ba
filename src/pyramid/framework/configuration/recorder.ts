import type { Place } from '../../../base/index.ts'
import type { ActionQueue } from './action-queue.ts'
import { PHASE3_CONFIG, type ActionRequest, type Position } from './actions.ts'
import type { ConfiguratorCore } from './configurator-core.ts'
import type { Configurator } from './configurator.ts'

/** A symbol, so that no directive can take the name. */
export const RECORDER = Symbol('recorder')

/** One level of `include`. */
export interface Scope {
  includes: readonly number[]
  position: Position
  routePrefix: string
  /** Its include is still running. */
  isOpen: boolean
}

/** Where a configurator stands among the includes, and how its calls reach the queue. */
export class Recorder {
  /** The configurator that was constructed. Those of includes inherit from it, and so see its directives. */
  readonly top: Configurator
  readonly queue: ActionQueue
  readonly scope: Scope
  /** Stands for the caller's place, inside a directive or after `config.at`. */
  readonly fixedPlace: Place | null | undefined

  constructor(top: Configurator, queue: ActionQueue, scope: Scope, fixedPlace?: Place | null) {
    this.top = top
    this.queue = queue
    this.scope = scope
    this.fixedPlace = fixedPlace
  }

  /** The position of the include that a call made now belongs to. */
  get within(): Position {
    return this.scope.isOpen ? this.scope.position : []
  }

  nextPosition(): Position {
    return this.queue.nextPosition(this.within)
  }

  /** A configurator for the same app, in another scope. */
  derive(scope: Scope, fixedPlace?: Place | null): Configurator {
    return Object.create(this.top, { [RECORDER]: { value: new Recorder(this.top, this.queue, scope, fixedPlace) } })
  }

  /** Runs work whose registrations stand at this call's position, however long it takes, awaited or not. */
  keepingOrder<T>(work: (config: Configurator) => T, fixedPlace?: Place | null): T {
    const scope = { ...this.scope, position: this.nextPosition(), isOpen: true }
    const close = (): void => void (scope.isOpen = false)
    const result = work(this.derive(scope, fixedPlace))
    if (result instanceof Promise) return this.queue.track(scope.position, result.finally(close)) as T
    close()
    return result
  }
}

export function record(config: ConfiguratorCore, place: Place | null, request: ActionRequest): void {
  const recorder = config[RECORDER]
  const { discriminator, prepare, label, order = PHASE3_CONFIG, callback, describe } = request
  // Field by field, so that thousands of actions share one shape.
  recorder.queue.add({
    discriminator,
    prepare,
    label,
    order,
    callback,
    describe,
    place,
    includes: recorder.scope.includes,
    position: recorder.nextPosition(),
    state: 'waiting',
  })
}
