// Whose work the running code is. The tracer opens a scope for each request, and the watched drivers report to it.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { Site } from './sites/source-positions.ts'

export type CallKind = 'sql' | 'mongodb' | 'redis' | 'http'

export interface CallText {
  /** Without bound values. */
  text: string
  withValues: string
  /** The same for calls that differ only in their values. */
  shape: string
}

/** One call to a database or another service. Its text and site cost time, so they are worked out when asked for. */
export interface ServiceCall {
  kind: CallKind
  /** By `performance.now()`. */
  started: number
  ended: number | undefined
  error?: unknown
  describe(): CallText
  /** The nearest line of the user's own code. */
  site(): Site | null
}

export interface CallOwner {
  callBegan?(call: ServiceCall): void
  callEnded?(call: ServiceCall): void
}

/** A stack taken where the user's code may have entered a library, and those taken on the way there. */
export interface Origin {
  stack?: unknown
  earlier: Origin | undefined
  depth: number
  /** The library writes values into the text of its statements. */
  inlinesValues: boolean
}

export interface WorkScope {
  owner: CallOwner
  origin?: Origin | undefined
  /** Nothing of the user's can come between `origin` and the driver, which then needs no stack of its own. */
  isDirect?: boolean | undefined
}

export const workScope = new AsyncLocalStorage<WorkScope | undefined>()
