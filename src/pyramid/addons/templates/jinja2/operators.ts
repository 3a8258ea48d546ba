import { isMarkup } from '../values.ts'
import { entriesOf, isMapping, isNothing, isText, itemsOf, joined, edited, Markup, memberOf } from './data.ts'
import { percentFormat } from './library/formatting.ts'
import { isTuple } from './writing.ts'

export type Operator = (left: any, right: any) => unknown

export function equals(left: any, right: any): boolean {
  if (isText(left) && isText(right)) return String(left) === String(right)
  if (left instanceof Date && right instanceof Date) return Number(left) === Number(right)
  if (Array.isArray(left) && Array.isArray(right))
    return left.length === right.length && left.every((item, index) => equals(item, right[index]))
  if (left !== right && isMapping(left) && isMapping(right)) {
    const entries = entriesOf(left)
    return (
      entries.length === itemsOf(right).length && entries.every(([key, item]) => equals(item, memberOf(right, key)))
    )
  }
  return left === right || (isNothing(left) && isNothing(right))
}

function isIn(item: any, whole: any): boolean {
  if (isText(whole)) return whole.includes(item)
  // A Map or Set, and also a request's query, form or headers.
  if (typeof whole?.has === 'function') return whole.has(item instanceof Markup ? String(item) : item)
  return isMapping(whole) ? Object.hasOwn(whole, item) : itemsOf(whole).some(each => equals(each, item))
}

export function compare(left: any, right: any): number {
  if (!Array.isArray(left) || !Array.isArray(right)) return left < right ? -1 : left > right ? 1 : 0
  return (
    left.map((item, index) => (index < right.length ? compare(item, right[index]) : 1)).find(Boolean) ??
    left.length - right.length
  )
}

/** Lists are ordered item by item. */
const ordering =
  (holds: Operator): Operator =>
  (left, right) =>
    Array.isArray(left) && Array.isArray(right) ? holds(compare(left, right), 0) : holds(left, right)

export const COMPARISONS: Record<string, Operator> = {
  '==': equals,
  '!=': (left, right) => !equals(left, right),
  '<': ordering((left, right) => left < right),
  '<=': ordering((left, right) => left <= right),
  '>': ordering((left, right) => left > right),
  '>=': ordering((left, right) => left >= right),
  in: isIn,
  'not in': (item, whole) => !isIn(item, whole),
}

export function add(left: any, right: any): unknown {
  if (left === undefined || right === undefined) throw new Error('One side of "+" is undefined.')
  if (Array.isArray(left)) return left.concat(right)
  return isMarkup(left) || isMarkup(right) ? joined([left, right]) : left + right
}

function multiply(left: any, right: any): unknown {
  if (typeof left === 'number' && (isText(right) || Array.isArray(right))) return multiply(right, left)
  if (isText(left)) return edited(left, text => text.repeat(Math.max(right, 0)))
  return Array.isArray(left) ? Array.from({ length: right }, () => left).flat() : left * right
}

function remainder(left: any, right: any): unknown {
  if (isText(left)) {
    const takesSeveral = (left.replaceAll('%%', '').match(/%/g)?.length ?? 0) > 1
    return percentFormat(left, Array.isArray(right) && (isTuple(right) || takesSeveral) ? right : [right])
  }
  const rest = left % right
  // It has the sign of the divisor.
  return rest && rest < 0 !== right < 0 ? rest + right : rest
}

/** From the loosest to the tightest. */
export const ARITHMETIC: Record<string, Operator>[] = [
  { '+': add, '-': (left, right) => left - right },
  { '~': (left, right) => joined([left, right]) },
  {
    '*': multiply,
    '/': (left, right) => left / right,
    '//': (left, right) => Math.floor(left / right),
    '%': remainder,
  },
  { '**': (left, right) => left ** right },
]

export function slice(whole: unknown, from: any, to: any, every: any): unknown {
  const step: number = every ?? 1
  const items = itemsOf(whole)
  // Backwards is forwards over the reversed list, whose index i is -1 - i of the original.
  const turned = (index: number | null | undefined) => (isNothing(index) ? undefined : step < 0 ? -1 - index : index)
  const taken = (step < 0 ? items.toReversed() : items)
    .slice(turned(from), turned(to))
    .filter((_, index) => index % step === 0)
  return isText(whole) ? taken.join('') : taken
}
