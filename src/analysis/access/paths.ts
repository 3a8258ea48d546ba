// The paths at which to ask about a target.
import type { PathPart } from '../../model/index.ts'
import { accepts, valuesFor, wordsOf } from '../../model/parameter-values.ts'
import { patternOf } from './targets.ts'
import type { Target } from './types.ts'

/** The forms that an app may demand of an id before anything else. */
const IDS = ['1', 'a'.repeat(24), '123e4567-e89b-42d3-a456-426614174000', 'x1']
const MOST_FORMS = 8

type Filled = Exclude<PathPart, { kind: 'optional' }>
type Variable = Exclude<Filled, { kind: 'text' }>

function shapeOf(target: Target): PathPart[] {
  if (target.route?.shape) return target.route.shape
  const pattern = patternOf(target)
  if (target.route?.origin === 'traversal') return [{ kind: 'text', text: pattern.replace('/*traverse', '') || '/' }]
  const [, prefix, source] = /^(.*?)\/(\^.*|\\\/.*|.*\\.*)\/[a-z]*$/.exec(pattern) ?? []
  if (source) return [{ kind: 'text', text: prefix + exampleOf(source).replace(/^\/?/, '/') }]
  return pattern.split(/(:\w+|\*\w*)/).map((piece, index) => {
    if (index % 2 === 0) return { kind: 'text', text: piece }
    return { kind: piece.startsWith('*') ? 'rest' : 'param', name: piece }
  })
}

const exampleOf = (source: string): string => valuesFor(source.replace(/^\^|\$$/g, ''))[0]!

/** With each optional part there or not, and each choice of words made. */
function formsOf(parts: PathPart[]): Filled[][] {
  return parts.reduce<Filled[][]>(
    (heads, part) => {
      const words = part.kind === 'param' ? wordsOf(part.regex) : undefined
      const tails: Filled[][] =
        part.kind === 'optional'
          ? [...formsOf(part.parts), []]
          : (words?.map(text => [{ kind: 'text', text }]) ?? [[part]])
      return heads.flatMap(head => tails.map(tail => [...head, ...tail])).slice(0, MOST_FORMS)
    },
    [[]],
  )
}

const isVariable = (part: Filled): part is Variable => part.kind !== 'text'
const fits = (part: Variable, value: string): boolean =>
  part.kind === 'rest' || (part.regex === undefined ? /^[^/]+$/.test(value) : accepts(part.regex, value))

function fill(form: Filled[], valueOf: (part: Variable) => string): string {
  const path = form.map(part => {
    if (part.kind === 'text') return part.text
    return fits(part, valueOf(part)) ? valueOf(part) : valuesFor(part.kind === 'param' ? part.regex : undefined)[0]
  })
  return encodeURI(Buffer.from(path.join('')).toString())
    .replace(/[?#]/g, encodeURIComponent)
    .replace(/^\/?/, '/')
}

export class Paths {
  readonly #forms: Filled[][]

  constructor(target: Target) {
    const forms = formsOf(shapeOf(target))
    // A mount also takes its own path.
    const isMount = target.mount ?? target.route.opaque
    const own = isMount ? forms.map(form => fill(form.slice(0, -1), () => IDS[0]!).replace(/(?<=.)\/$/, '')) : []
    this.#forms = [...forms, ...own.map((text): Filled[] => [{ kind: 'text', text: decodeURI(text) }])]
  }

  /** Whether the pattern matches more than one path. */
  get vary(): boolean {
    return this.#forms.length > 1 || this.#forms[0]!.some(isVariable)
  }

  /** For each form of the pattern, its path with each kind of id. */
  plain(): string[][] {
    return this.#forms.map(form => [...new Set(IDS.map(id => fill(form, () => id)))])
  }

  /** Those of some whole paths that begin as the pattern does, and have as many segments as it can. */
  among(written: string[]): string[] {
    return this.#forms.flatMap(form => {
      const example = fill(form, () => IDS[0]!)
      const start = fill(form.slice(0, form.findIndex(isVariable) >>> 0), () => '')
      const length = form.some(part => part.kind === 'rest') ? undefined : example.split('/').length
      return written.filter(path => path.startsWith(start) && (!length || path.split('/').length === length))
    })
  }

  /** Paths that a guard might exempt, made of what stands in its code. Not all of them need match the pattern. */
  madeOf(literals: (string | RegExp)[]): string[] {
    const texts = literals.flatMap(literal => {
      if (typeof literal === 'string') return literal.replace(/\*+|:\w+/g, IDS[0]!)
      return [literal.source, ...literal.source.replace(/[()^$]|\?:/g, '').split('|')].map(exampleOf)
    })
    const paths = texts.flatMap(text => {
      if (!/^[\w./~@-]{1,100}$/.test(text) || text === '/') return []
      const whole = text.startsWith('/') ? [text, `${text}x1`, `${text.replace(/\/$/, '')}/x1`] : []
      const segments = text.split('/').filter(Boolean)
      const values = new Set([...segments, segments.join('/'), `${segments.at(-1)}/x1`, `x1${text}`])
      const spliced = this.#forms.flatMap(form =>
        form
          .filter(isVariable)
          .flatMap(chosen => [...values].map(value => fill(form, part => (part === chosen ? value : IDS[0]!)))),
      )
      return [...whole, ...spliced]
    })
    return [...new Set(paths)]
  }
}
