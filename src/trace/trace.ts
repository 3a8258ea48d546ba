import type { Span, Step, Tracer } from '../model/index.ts'

export interface TracedStep extends Step {
  /** How many steps were still running when it began. */
  depth: number
  /** Its own time, without that of the steps that it wraps. */
  milliseconds: number
  outcome: 'passed' | 'answered' | 'threw' | undefined
  error?: unknown
}

/** Records the steps of a request as the adapters report them. */
export class Trace implements Tracer {
  #steps: TracedStep[] = []
  #open: TracedStep[] = []
  #since = 0

  enter({ name, kind, site }: Step): Span {
    this.#charge()
    const step: TracedStep = { name, kind, site, depth: this.#open.length, milliseconds: 0, outcome: undefined }
    this.#steps.push(step)
    this.#open.push(step)
    const leave = (outcome: TracedStep['outcome'], error?: unknown): void => {
      if (!this.#open.includes(step)) return
      this.#charge()
      Object.assign(step, { outcome, error })
      this.#open.splice(this.#open.indexOf(step), 1)
    }
    return { passed: () => leave('passed'), answered: () => leave('answered'), threw: error => leave('threw', error) }
  }

  #charge(): void {
    const now = performance.now()
    const running = this.#open.at(-1)
    if (running) running.milliseconds += now - this.#since
    this.#since = now
  }

  /** The steps so far, which it then forgets. Of those still running, the innermost is the one that answered. */
  take(): TracedStep[] {
    this.#charge()
    const isAnswered = this.#steps.some(({ outcome }) => outcome === 'answered')
    for (const [index, step] of this.#open.splice(0).toReversed().entries())
      step.outcome = index === 0 && !isAnswered ? 'answered' : 'passed'
    return this.#steps.splice(0)
  }
}
