import type { Introspector } from '../introspection.ts'
import { after, isPromise, type MaybePromise } from '../maybe.ts'
import { ConflictResolver, comparePositions, encloses, type Action, type Position } from './actions.ts'
import { ConfigurationError } from './errors.ts'

/** A promise that knows whether anyone awaited it. */
class Watched<T> extends Promise<T> {
  wasAwaited = false

  static override get [Symbol.species](): PromiseConstructor {
    return Promise
  }

  // oxlint-disable-next-line unicorn/no-thenable -- it is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: any) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.wasAwaited = true
    return super.then(onValue, onError)
  }
}

/** An include, scan or commit that is under way. */
interface Task {
  position: Position
  /** Never rejects. */
  ended: Promise<void>
  isCommit: boolean
}

const isBefore = (task: Task, position: Position): boolean =>
  comparePositions(task.position, position) < 0 && !encloses(task.position, position)
const byPosition = (a: Action, b: Action): number => comparePositions(a.position, b.position)

/** Holds actions until a commit, and keeps the order of the calls whether or not each was awaited. */
export class ActionQueue {
  readonly #introspector: Introspector
  readonly #autocommit: boolean
  readonly #tasks = new Set<Task>()
  readonly #failures: { error: unknown; promise: Watched<unknown> }[] = []
  #waiting: Action[] = []
  #lastNumber = 0
  #inCallback = false
  #running: { position: Position; promise: Watched<void> } | undefined
  /** Under autocommit, an async action that later ones must wait for. */
  #unfinished: Promise<unknown> | undefined

  constructor(introspector: Introspector, autocommit: boolean) {
    this.#introspector = introspector
    this.#autocommit = autocommit
  }

  /** The position of a call made now, inside the include at `within` if that is still running. */
  nextPosition(within: Position): Position {
    const commit = this.#callingCommit
    return [...(commit && !encloses(commit, within) ? commit : within), ++this.#lastNumber]
  }

  /** The commit from whose actions a call made now must come. After a commit that nobody awaits, other code goes on. */
  get #callingCommit(): Position | undefined {
    return this.#inCallback || this.#running?.promise.wasAwaited ? this.#running?.position : undefined
  }

  add(action: Action): void {
    if (!this.#autocommit) return void this.#waiting.push(action)
    const run = (): MaybePromise<unknown> => after(action.prepare?.(action), () => this.#run(action))
    const result = this.#unfinished ? this.#unfinished.then(run) : run()
    if (!isPromise(result)) return
    const unfinished: Promise<unknown> = Promise.allSettled([result]).then(() => {
      if (this.#unfinished === unfinished) this.#unfinished = undefined
    })
    this.#unfinished = unfinished
    void this.track(
      action.position,
      result.finally(() => unfinished),
    )
  }

  /** A commit waits for the work, and throws its error if the caller did not wait for it. */
  track<T>(position: Position, work: Promise<T>, isCommit = false): Promise<T> {
    const promise = new Watched<T>((resolve, reject) => void work.then(resolve, reject))
    const ended = Promise.prototype.then.call(promise, null, error => this.#failures.push({ error, promise }))
    const task: Task = { position, isCommit, ended: ended.then(() => void this.#tasks.delete(task)) }
    this.#tasks.add(task)
    return promise
  }

  /** Resolves once the includes that were started before a position have ended, but for those around it. */
  settled(position: Position): Promise<void> {
    return this.#waitFor(task => !task.isCommit && isBefore(task, position))
  }

  /** An action's own commit does nothing, since what it adds joins the commit that is running. */
  commit(within: Position): Promise<void> {
    return this.#callingCommit ? Promise.resolve() : this.#startCommit(this.nextPosition(within))
  }

  /** Commits after all that is under way. */
  commitAll(within: Position): Promise<void> {
    return this.#startCommit([...within, ++this.#lastNumber])
  }

  #startCommit(position: Position): Promise<void> {
    const earlier = this.#waitFor(task => isBefore(task, position))
    const promise = this.track(
      position,
      earlier.then(() => this.#commit(position, promise)),
      true,
    ) as Watched<void>
    return promise
  }

  async #waitFor(wanted: (task: Task) => boolean): Promise<void> {
    for (let tasks; (tasks = [...this.#tasks].filter(wanted)).length > 0;)
      await Promise.all(tasks.map(task => task.ended))
  }

  #throwLostFailure(): void {
    const lost = this.#failures.splice(0).find(({ promise }) => !promise.wasAwaited)
    if (lost) throw lost.error
  }

  async #commit(position: Position, promise: Watched<void>): Promise<void> {
    this.#throwLostFailure()
    const later: Action[] = []
    const takeDue = (): Action[] => {
      const due: Action[] = []
      for (const action of this.#waiting.splice(0)) {
        const isDue = comparePositions(action.position, position) < 0 || encloses(position, action.position)
        ;(isDue ? due : later).push(action)
      }
      return due
    }
    this.#running = { position, promise }
    try {
      await this.#runPhases(position, takeDue)
    } finally {
      this.#running = undefined
      this.#waiting = later.concat(this.#waiting)
    }
  }

  async #runPhases(position: Position, takeDue: () => Action[]): Promise<void> {
    const phases = new Map<number, Action[]>()
    const resolver = new ConflictResolver()
    const file = (actions: Action[]): void => {
      for (const action of actions.sort(byPosition)) {
        if (!phases.has(action.order)) phases.set(action.order, [])
        phases.get(action.order)!.push(action)
      }
    }
    file(takeDue())
    while (phases.size > 0) {
      const order = Math.min(...phases.keys())
      const phase = phases.get(order)!
      for (let next = 0, resolved = 0; next < phase.length; next++) {
        if (resolved < phase.length) {
          const fresh = phase.slice(resolved)
          resolved = phase.length
          for (const action of fresh) {
            const prepared = action.prepare?.(action)
            if (isPromise(prepared)) await prepared
          }
          resolver.resolve(fresh)
        }
        const before = this.#lastNumber
        const result = phase[next]!.state === 'waiting' && this.#run(phase[next]!)
        if (isPromise(result)) await result
        if (this.#lastNumber === before && this.#waiting.length === 0) continue
        await this.#waitFor(task => encloses(position, task.position))
        this.#throwLostFailure()
        const added = takeDue()
        for (const action of added) if (action.order < order) throw tooLate(action, order)
        file(added)
      }
      phases.delete(order)
    }
  }

  #run(action: Action): unknown {
    const { callback, describe, place } = action
    action.state = 'run'
    if (describe) this.#introspector.addLater(() => describe().map(each => Object.assign(each, { place })))
    this.#inCallback = true
    try {
      return callback?.()
    } finally {
      this.#inCallback = false
    }
  }
}

function tooLate(action: Action, order: number): Error {
  return new ConfigurationError(
    `An action of order ${action.order} was added while those of order ${order} were running.`,
    {
      place: action.place,
      remedy: 'An action may add actions to its own phase or a later one. Give the outer one { order: PHASE0_CONFIG }.',
    },
  )
}
