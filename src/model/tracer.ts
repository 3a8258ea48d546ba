import type { Site } from '../base/index.ts'

/**
 * Hears what really runs during the one request of `p request --trace`. Time counts towards the step that was
 * entered last and has not left, so a step that wraps others gets only its own time.
 */
export interface Tracer {
  enter(step: Step): Span
}

export interface Step {
  name: string
  /** A layer's kind, or `handler`. */
  kind: string
  site: Site | null
}

/** Only the first call counts. The tracer closes a span that is still open when the response ends, as `answered`. */
export interface Span {
  /** It handed the request on, or returned what a step beneath it gave. */
  passed(): void
  /** It made the response itself. */
  answered(): void
  /** It threw, or passed an error on. */
  threw(error: unknown): void
}
