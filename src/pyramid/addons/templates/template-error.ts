import { UserError, messageOf, printable, type Place } from '../../../base/index.ts'
import { HttpException } from '../../../index.ts'

const LONGEST_EXCERPT = 200
const GENERATED_FRAME = /\n {4}at .*\(eval at /

/** Where an expression stands in a template, and how it is written there. */
export interface ExpressionSite extends Place {
  readonly expression?: string | undefined
}

/** A template is missing, does not compile, or failed while rendering. */
export class TemplateError extends UserError {
  override name = 'TemplateError'
  readonly expression: string | undefined

  constructor(
    problem: string,
    site: ExpressionSite | null,
    options: { remedy?: string | undefined; cause?: unknown } = {},
  ) {
    const excerpt = site?.expression?.trim().replace(/\s+/g, ' ').slice(0, LONGEST_EXCERPT)
    super(excerpt ? `${problem} (in: ${printable(excerpt)})` : problem, { place: site, ...options })
    this.expression = site?.expression?.trim()
    // The frames of an engine say nothing to whoever wrote the template.
    if (site) this.stack = `${this.name}: ${this.message}\n    at ${site.file}:${site.line ?? 1}:1`
  }
}

/** What to throw for an error that an expression raised. A redirect or a refusal stays what it is. */
export function failureAt(site: ExpressionSite, thrown: unknown): unknown {
  if (thrown instanceof TemplateError || thrown instanceof HttpException) return thrown
  // The cause keeps the frames of the functions that the template called.
  if (thrown instanceof Error && thrown.stack) Reflect.set(thrown, 'stack', thrown.stack.split(GENERATED_FRAME)[0])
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
