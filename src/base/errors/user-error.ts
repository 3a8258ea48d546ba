import { formatPlace, type Place } from '../sites/place.ts'

const MARK = Symbol.for('pyramidion.error')

export interface UserErrorOptions {
  /** Where the mistake is. */
  place?: Place | null | undefined
  /** What to do about it, as a sentence. */
  remedy?: string | undefined
  cause?: unknown
}

/** A mistake of the user's. Commands print its message alone, which holds the place, the cause and the remedy. */
export class UserError extends Error {
  override name = 'UserError'
  /** 2 for a wrong call or bad config, 3 for an app that fails to load. */
  exitCode = 2
  /** The message without its place and remedy. */
  readonly problem: string
  readonly place: Place | null
  readonly remedy: string | undefined

  constructor(problem: string, { place, remedy, cause }: UserErrorOptions = {}) {
    const located = place ? `${formatPlace(place)}: ${problem}` : problem
    super(remedy ? `${located}\n${remedy}` : located, cause === undefined ? undefined : { cause })
    this.problem = problem
    this.place = place ?? null
    this.remedy = remedy
    Object.defineProperty(this, MARK, { value: true })
  }
}

/** The app's code could not be run, or did not give an app. */
export class LoadError extends UserError {
  override name = 'LoadError'
  override exitCode = 3
}

export function isUserError(value: unknown): value is UserError {
  return typeof value === 'object' && value !== null && MARK in value
}

/** The text of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof AggregateError && !thrown.message) return thrown.errors.map(messageOf).join('; ')
  if (thrown instanceof Error) return thrown.message
  try {
    return typeof thrown === 'object' && thrown !== null ? JSON.stringify(thrown) : String(thrown)
  } catch {
    return Object.prototype.toString.call(thrown)
  }
}
