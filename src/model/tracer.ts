import type { Site } from '../base/index.ts'

/**
 * Hears what really runs during a request. Time counts towards the step that was entered last and has not left, so a
 * step that wraps others gets only its own time.
 */
export interface Tracer {
  /** `args` are what the function is about to be given. */
  enter(step: Step, args?: unknown[]): Span
  /** Its spans may have `instead`, as under `p access`. No handler may then run unless it has been entered. */
  readonly steers?: boolean | undefined
}

export interface Step {
  name: string
  /** A layer's kind, or `handler`. */
  kind: string
  site: Site | null
  /** The user's function, or the object whose method it is. */
  code?: object | undefined
}

/** Only the first call counts. The tracer closes a span that is still open when the response ends, as `answered`. */
export interface Span {
  /** It handed the request on, or returned what a step beneath it gave. */
  passed(): void
  /** It made the response itself. */
  answered(): void
  /** It threw, or passed an error on. */
  threw(error: unknown): void
  /** The function must not be called: `pass` hands the request on, and `answer` ends it with an empty response. */
  readonly instead?: 'pass' | 'answer' | undefined
  /** Runs the rest of the request in its own context, which a callback from a pool of connections does not have. */
  resume?<T>(work: () => T): T
}
