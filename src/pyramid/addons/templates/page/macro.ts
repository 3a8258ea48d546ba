import type { Values } from '../engine.ts'
import type { Language } from './translation.ts'

/** A whole template, a macro, or what fills a slot. */
export type Fragment = (scope: Values, globals: Values, slots: Slots) => string

/** Each filling carries the slots and the language settings that were in force where it was written. */
export type Slots = Record<string, { fragment: Fragment; slots: Slots; language: Language }>

export const FRAGMENT: unique symbol = Symbol.for('pyramidion.fragment')

/** What `metal:use-macro` takes. */
export interface Macro {
  readonly [FRAGMENT]: Fragment
}
