import { formatPlace, type Place } from '../../../base/index.ts'
import type { Introspectable } from '../introspection.ts'
import type { MaybePromise } from '../maybe.ts'
import { discriminatorKey, showValue } from './discriminators.ts'
import { ConfigurationConflictError } from './errors.ts'

/** For actions that must run before all of ours. */
export const PHASE0_CONFIG = -30
/** Renderers, predicates, policies and the view mapper. */
export const PHASE1_CONFIG = -20
/** Routes. */
export const PHASE2_CONFIG = -10
/** Views, and every action that names no order. */
export const PHASE3_CONFIG = 0

export interface ActionRequest {
  /** `null` and `undefined` never conflict. */
  discriminator?: unknown
  /** Runs at the start of the action's phase, for a discriminator that depends on earlier phases. */
  prepare?: ((action: Action) => MaybePromise<void>) | undefined
  /** What it registers, for messages. */
  label?: string | undefined
  order?: number | undefined
  callback?: (() => unknown) | undefined
  describe?: (() => readonly Introspectable[]) | undefined
}

/** Where a call stands among all calls, had every include been awaited: its includes' numbers, then its own. */
export type Position = readonly number[]

export interface Action extends ActionRequest {
  order: number
  place: Place | null
  /** The includes that it was added in, outermost first. */
  includes: readonly number[]
  position: Position
  state: 'waiting' | 'overridden' | 'run'
}

/** As `includes`: the action gives way to any other, wherever that was added. */
export const DEFAULTS: readonly number[] = Object.freeze([])

export function comparePositions(a: Position, b: Position): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    if (a[index] !== b[index]) return a[index]! - b[index]!
  }
  return a.length - b.length
}

export const encloses = (outer: Position, inner: Position): boolean =>
  outer.length < inner.length && outer.every((step, index) => step === inner[index])

/** Decides, over one commit, which of the actions with one discriminator stands. */
export class ConflictResolver {
  readonly #winners = new Map<string, Action>()

  /** Marks the overridden ones among actions of one phase, or throws. */
  resolve(actions: Action[]): void {
    const rivals = new Map<string, Action[]>()
    for (const action of actions) {
      if (action.discriminator === null || action.discriminator === undefined) continue
      const key = discriminatorKey(action.discriminator)
      const earlier = this.#winners.get(key)
      if (earlier?.includes === DEFAULTS && action.includes !== DEFAULTS && !rivals.has(key)) {
        earlier.state = 'overridden'
        this.#winners.set(key, action)
      } else if (!earlier) this.#winners.set(key, action)
      else if (rivals.has(key)) rivals.get(key)!.push(action)
      else rivals.set(key, [earlier, action])
    }

    const conflicts: Action[][] = []
    for (const [key, group] of rivals) {
      const outermost = group.reduce((a, b) => (b.includes.length < a.includes.length ? b : a))
      const winner = group[0]!.state === 'run' ? group[0]! : outermost
      this.#winners.set(key, winner)
      for (const action of group) if (encloses(winner.includes, action.includes)) action.state = 'overridden'
      const standing = group.filter(action => action.state !== 'overridden')
      if (standing.length > 1) conflicts.push(standing)
    }
    if (conflicts.length > 0) throw conflictError(conflicts)
  }
}

function conflictError(conflicts: Action[][]): Error {
  const lines = conflicts.flatMap(group => [
    `Conflicting registrations of ${group[0]!.label ?? `"${showValue(group[0]!.discriminator)}"`}:`,
    ...group.map(action => `  ${formatPlace(action.place) ?? '<unknown place>'}`),
  ])
  return new ConfigurationConflictError(lines.join('\n'), {
    remedy:
      'Remove or change one. To override on purpose, put the first in a config.include(), or commit between the two.',
  })
}
