import type { Layer } from '../../../model/index.ts'

/**
 * What a function stands for, when a framework built on another (NestJS) registered it on the user's behalf. The
 * adapter beneath matches it by path as usual, but leaves naming and tracing it to the adapter above.
 */
export type StandIn =
  /** A route's handler: the route's `handler` is this very function. */
  | { role: 'handler' }
  /** Middleware, even where it was registered as a route: this very object goes into every chain that it is in. */
  | { role: 'layer'; layer: Layer }
  /** Nothing of the user's: it is in no chain and no route. */
  | { role: 'plumbing' }

export const standIns = new WeakMap<Function, StandIn>()
