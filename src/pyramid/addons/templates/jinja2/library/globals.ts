// The names that every template has.
import { entriesOf } from '../data.ts'
import type { Keywords } from '../keywords.ts'
import { Scope } from '../scope.ts'
import { percentFormat } from './formatting.ts'

/** The one kind of object whose attributes `set` may change, also from inside a loop. */
export class Namespace {
  [attribute: string]: unknown
}

const dict = (...sources: unknown[]): Keywords => Object.fromEntries(sources.flatMap(entriesOf))

function range(first: number, second?: number, step = 1): number[] {
  const [from, to] = second === undefined ? [0, first] : [first, second]
  return Array.from({ length: Math.ceil((to - from) / step) }, (_, index) => from + index * step)
}

function cycler(...items: unknown[]) {
  let at = 0
  return {
    get current() {
      return items[at % items.length]
    },
    next: () => items[at++ % items.length],
    reset: () => void (at = 0),
  }
}

function joiner(separator = ', '): () => string {
  let calls = 0
  return () => (calls++ === 0 ? '' : separator)
}

/** Translates nothing, and fills in `%(name)s` if it is given values. */
const gettext = (message: string, values?: Keywords): unknown => (values ? percentFormat(message, [values]) : message)

function ngettext(one: string, many: string, num: number, values?: Keywords): unknown {
  return gettext(num === 1 ? one : many, { num, ...values })
}

export const GLOBALS = new Scope(undefined, {
  cycler,
  dict,
  joiner,
  namespace: (...sources: unknown[]) => Object.assign(new Namespace(), dict(...sources)),
  range,
  _: gettext,
  gettext,
  ngettext,
})
