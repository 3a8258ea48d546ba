import { UserError, messageOf, printable, type Place } from '../../errors/index.ts'
import { HttpException } from '../../index.ts'

const LONGEST_EXCERPT = 200

/** Where an expression stands in a template, and how it is written there. */
export interface ExpressionSite extends Place {
  readonly expression?: string | undefined
}

/** A template is missing, does not compile, or failed while rendering. */
export class TemplateError extends UserError {
  override name = 'TemplateError'
  readonly expression: string | undefined

  constructor(problem: string, site: ExpressionSite | null, options: { remedy?: string; cause?: unknown } = {}) {
    const excerpt = site?.expression?.trim().replace(/\s+/g, ' ').slice(0, LONGEST_EXCERPT)
    super(excerpt ? `${problem}\n  in: ${printable(excerpt)}` : problem, { place: site, ...options })
    this.expression = site?.expression?.trim()
  }
}

/** What to throw for an error that an expression raised. A redirect or a refusal stays what it is. */
export function failureAt(site: ExpressionSite, thrown: unknown): unknown {
  if (thrown instanceof TemplateError || thrown instanceof HttpException) return thrown
  return new TemplateError(messageOf(thrown), site, { cause: thrown })
}

/** A function from an offset in `source` to its line. */
export function lineFinder(source: string): (offset: number) => number {
  const breaks = Array.from(source.matchAll(/\n/g), match => match.index)
  return offset => {
    let [low, high] = [0, breaks.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if (breaks[middle]! < offset) low = middle + 1
      else high = middle
    }
    return low + 1
  }
}
