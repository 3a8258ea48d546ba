import type { Values } from '../engine.ts'

/** A whole template, a macro, or what fills a slot. */
export type Fragment = (scope: Values, globals: Values, slots: Slots) => string

/** Each filling carries the slots that were in force where it was written, since it may define slots of its own. */
export type Slots = Record<string, { fragment: Fragment; slots: Slots }>

export const FRAGMENT: unique symbol = Symbol.for('pyramidion.fragment')

/** What `metal:use-macro` takes. */
export interface Macro {
  readonly [FRAGMENT]: Fragment
}
