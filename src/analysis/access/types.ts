import type { Layer, Probe, Route, Step } from '../../model/index.ts'
import type { LayerRow } from '../rows.ts'

/** The JSON of `p access`. Its fields are public for good. */
export interface Verdict {
  verdict: 'open' | 'refused' | 'unknown'
  status: number | null
  by: LayerRow | null
  why: string | null
}

export interface AccessRow extends Verdict {
  method: string
  pattern: string
  source: string | null
  annotations: string[]
  kind: 'route' | 'mount'
  callers?: Record<string, Verdict>
}

/** What a row is about: one method of a route, or a layer that answers by itself. */
export type Target = { method: string } & ({ route: Route; mount?: undefined } | { route?: undefined; mount: Layer })

export interface Caller {
  /** Lower-case names. */
  headers: Record<string, string>
  principals?: string[] | undefined
}

export interface SeenStep extends Step {
  /** The same in each request that takes the same way. */
  key: string
  outcome?: 'passed' | 'answered' | 'threw' | 'skipped' | undefined
  error?: unknown
  /** The headers that it looked for in vain, of a request that is no GET. */
  sought?: string[]
  /** A connection that it made was refused. */
  wasBlocked?: boolean
}

export interface ProbeRequest extends Pick<Probe, 'method' | 'url' | 'headers'> {
  body?: string | undefined
  /** From a loopback address that has sent nothing yet. */
  isFromNewClient?: boolean | undefined
  /** Asks the app for a CSRF token along the way. */
  wantsCsrfToken?: boolean | undefined
  /** What to do in a step's place. A handler never runs, whatever this says. */
  instead?(step: SeenStep, args: unknown[]): 'pass' | 'answer' | undefined
}

export interface Outcome {
  steps: SeenStep[]
  /** The handler or mount that the request came to, which was not called. */
  reached: SeenStep | undefined
  /** The layer that made the response, or threw. */
  stopper: SeenStep | undefined
  status: number | null
  headers: [name: string, value: string][]
  /** The start of it. */
  body: string
  /** Why there is no response: `did not answer within 3 s`. */
  fault: string | undefined
  /** What a stand-in was asked for during the request. */
  reads: string[]
  wrote: boolean
  csrfToken: string | undefined
}

/** Sends a request that runs the app's layers and none of its handlers. One is under way at a time. */
export type Send = (request: ProbeRequest) => Promise<Outcome>
