import type { Site } from '../base/index.ts'

/**
 * A reason why an answer may not be the whole truth. Every command prints it, `p check` reports it, and it fails
 * `--require` and `--require-auth`.
 */
export interface Doubt {
  /** `incomplete`: routes or layers may be missing. `assumed`: the app ran on stand-in data or settings. */
  kind: 'incomplete' | 'assumed'
  /** Whole sentences: what is not known, why, and the remedy if there is one. */
  message: string
  site?: Site | null | undefined
}
