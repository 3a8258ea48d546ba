import { AssertionError } from 'node:assert'
import { inspect, isDeepStrictEqual } from 'node:util'

/** Stands in for a template and records what it is given. The values last given are also its properties. */
export class DummyTemplateRenderer {
  [name: string]: any
  /** Every use, the earliest first. `system` holds `request`, `context` and the like. */
  readonly calls: { value: any; system: Record<string, unknown> }[] = []
  readonly #output: string
  #copied: string[] = []

  constructor(output = '') {
    this.#output = output
  }

  /** What it was last given. */
  get received(): any {
    return this.calls.at(-1)?.value
  }

  /** Pass this to `config.addRenderer`. */
  readonly factory =
    () =>
    (value: unknown, system: object): string => {
      this.calls.push({ value, system: { ...system } })
      for (const name of this.#copied) delete this[name]
      const values =
        typeof value === 'object' && value !== null ? Object.entries(value).filter(([name]) => !(name in this)) : []
      this.#copied = values.map(([name]) => name)
      Object.assign(this, Object.fromEntries(values))
      return this.#output
    }

  /** Throws unless it was last given these values, among any others. */
  assert(expected: Record<string, unknown>): void {
    const last = this.calls.at(-1)
    if (!last) throw new AssertionError({ message: 'The renderer was never used.' })
    const given: Record<string, unknown> = { ...last.system, ...last.value }
    for (const [name, value] of Object.entries(expected)) {
      if (isDeepStrictEqual(given[name], value)) continue
      const message = `The renderer got ${inspect(given[name])} as "${name}", not ${inspect(value)}.`
      throw new AssertionError({ message, actual: given[name], expected: value, operator: 'deepStrictEqual' })
    }
  }
}
