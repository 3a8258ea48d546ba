import { workScope, type CallOwner, type ServiceCall, type WorkScope } from '../base/work-scope.ts'
import type { Span, Step, Tracer } from '../model/index.ts'

/** A request that never ends must not grow without limit. */
const MOST_KEPT = 20_000

export interface TracedStep extends Step {
  /** Where a layer is mounted. */
  path: string | null
  /** How many steps were still running when it began. */
  depth: number
  /** By `performance.now()`. */
  started: number
  ended: number
  /** Its own time, without that of the steps that it wraps. */
  milliseconds: number
  outcome: 'passed' | 'answered' | 'threw' | undefined
  error?: unknown
}

/** What one request did. */
export class RequestTrace implements CallOwner {
  readonly started = performance.now()
  ended: number | undefined
  readonly steps: TracedStep[] = []
  /** `step` is an index into `steps`, or -1 before the first. */
  readonly calls: { call: ServiceCall; step: number }[] = []
  /** How many calls came after the most that are kept. */
  callsLeftOut = 0
  readonly #scope: WorkScope = { owner: this }
  #open: TracedStep[] = []
  #since = 0

  /** The trace of the request that the running code belongs to, until that has ended. */
  static current(): RequestTrace | undefined {
    const owner = workScope.getStore()?.owner
    return owner instanceof RequestTrace && owner.ended === undefined ? owner : undefined
  }

  /** Runs `work`, and all that follows from it, as a part of this request. */
  run<T>(work: () => T): T {
    return workScope.run(this.#scope, work)
  }

  enter({ name, kind, site, path = null }: Step & { path?: string | null }): OpenSpan {
    const started = this.#charge()
    const depth = this.#open.length
    const step: TracedStep = {
      name,
      kind,
      site,
      path,
      depth,
      started,
      ended: started,
      milliseconds: 0,
      outcome: undefined,
    }
    if (this.steps.length < MOST_KEPT) {
      this.steps.push(step)
      this.#open.push(step)
    }
    return new OpenSpan(this, step)
  }

  leave(step: TracedStep, outcome: TracedStep['outcome'], error?: unknown): void {
    const index = this.#open.lastIndexOf(step)
    if (index === -1) return
    step.ended = this.#charge()
    step.outcome = outcome
    step.error = error
    this.#open.splice(index, 1)
  }

  callBegan(call: ServiceCall): void {
    if (this.ended !== undefined) return
    const running = this.#open.at(-1)
    if (this.calls.length === MOST_KEPT) this.callsLeftOut++
    else this.calls.push({ call, step: running ? this.steps.lastIndexOf(running) : this.steps.length - 1 })
  }

  /** Of the steps that are still running, the innermost is the one that answered. `at` is when the response ended. */
  end(at?: number): this {
    if (this.ended !== undefined) return this
    this.ended = this.#charge(at)
    let isAnswered = this.steps.some(({ outcome }) => outcome === 'answered')
    for (let step; (step = this.#open.pop()); isAnswered = true) {
      step.outcome = isAnswered ? 'passed' : 'answered'
      step.ended = this.ended
    }
    return this
  }

  #charge(at = performance.now()): number {
    const now = Math.max(at, this.#since)
    const running = this.#open.at(-1)
    if (running) running.milliseconds += now - this.#since
    return (this.#since = now)
  }
}

class OpenSpan implements Span {
  readonly #trace: RequestTrace
  readonly #step: TracedStep

  constructor(trace: RequestTrace, step: TracedStep) {
    this.#trace = trace
    this.#step = step
  }

  passed(): void {
    this.#trace.leave(this.#step, 'passed')
  }
  answered(): void {
    this.#trace.leave(this.#step, 'answered')
  }
  threw(error: unknown): void {
    this.#trace.leave(this.#step, 'threw', error)
  }
  resume<T>(work: () => T): T {
    return this.#trace.run(work)
  }
}

const UNTRACED = {
  passed() {},
  answered() {},
  threw() {},
  resume: <T>(work: () => T): T => workScope.run(undefined, work),
}

/** Gives each step that the adapters report to the request that it runs in, so that requests can overlap. */
export class Trace implements Tracer {
  enter(step: Step): Span {
    return RequestTrace.current()?.enter(step) ?? UNTRACED
  }
}
