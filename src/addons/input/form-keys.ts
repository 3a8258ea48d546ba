// `a.b=1&a.c-0=x&a.c-1=y` to `{ a: { b: '1', c: ['x', 'y'] } }`, by the rules of FormEncode's variable_decode.
import { HttpBadRequest } from '../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

// Only the first dash counts: `first-name-1` is a name.
const NUMBERED = /^([^-]*)-(\d+)$/
const COUNTED = '--repetitions'

/** All that was sent for one place in the tree. */
class Branch {
  readonly values: unknown[] = []
  named: Map<string, Branch> | undefined
  numbered: Map<number, Branch> | undefined
}

function descend<Key>(branches: Map<Key, Branch>, key: Key): Branch {
  let branch = branches.get(key)
  if (!branch) branches.set(key, (branch = new Branch()))
  return branch
}

const quoted = (key: string): string => JSON.stringify(key.length > 80 ? `${key.slice(0, 80)}…` : key)

/** The names and numbers that lead to a key's place. */
function stepsOf(key: string, limits: Limits): (string | number)[] {
  const steps = key.split('.', Math.min(limits.depth, key.length) + 1).flatMap(part => {
    const [, name, digits] = NUMBERED.exec(part) ?? []
    if (name === undefined) return [part]
    if (Number(digits) <= limits.index) return [name, Number(digits)]
    throw new HttpBadRequest(
      `The list index in ${quoted(key)} is over the limit of ${limits.index} (pyramid_input.max-index).`,
    )
  })
  if (steps.length > limits.depth) throw tooDeep(`The key ${quoted(key)}`, limits)
  return steps
}

function toValue(branch: Branch, lengths: Map<Branch, number>): unknown {
  const { values, named, numbered } = branch
  if (numbered) {
    // The numbers only give the order, so a gap costs nothing.
    const items = [...values, ...[...numbered].toSorted(([a], [b]) => a - b).map(([, item]) => toValue(item, lengths))]
    while (items.length < (lengths.get(branch) ?? 0)) items.push('')
    return items
  }
  const own = values.length === 1 ? values[0] : values
  if (!named) return own
  const entries = Array.from(named, ([name, child]) => [name, toValue(child, lengths)])
  return Object.fromEntries(values.length > 0 ? [['', own], ...entries] : entries)
}

/** `name--repetitions=3` pads the list `name` to three items, for a form whose last fields send nothing. */
function paddedLengths(root: Branch, counts: [key: string, value: unknown][], limits: Limits): Map<Branch, number> {
  const lengths = new Map<Branch, number>()
  let total = 0
  for (const [key, value] of counts) {
    if (typeof value !== 'string' || !/^\d+$/.test(value))
      throw new HttpBadRequest(`${quoted(key)} must be a whole number.`)
    if ((total += Number(value)) > limits.formKeys) {
      throw new HttpBadRequest(`${quoted(key)} is over the limit of ${limits.formKeys} keys (pyramid.max_form_keys).`)
    }
    const list = stepsOf(key.slice(0, -COUNTED.length), limits).reduce<Branch | undefined>(
      (branch, step) => (typeof step === 'number' ? branch?.numbered?.get(step) : branch?.named?.get(step)),
      root,
    )
    if (list) lengths.set(list, Number(value))
  }
  return lengths
}

export function unflatten(pairs: Iterable<readonly [string, unknown]>, limits: Limits): unknown {
  const root = Object.assign(new Branch(), { named: new Map() })
  const counts: [string, unknown][] = []
  for (const [key, value] of pairs) {
    if (key.endsWith(COUNTED)) {
      counts.push([key, value])
      continue
    }
    let branch: Branch = root
    for (const step of stepsOf(key, limits)) {
      if (typeof step === 'number' ? branch.named : branch.numbered) {
        throw new HttpBadRequest(
          `The key ${quoted(key)} and an earlier one use the same name for a list and for a mapping.`,
        )
      }
      branch =
        typeof step === 'number'
          ? descend((branch.numbered ??= new Map()), step)
          : descend((branch.named ??= new Map()), step)
    }
    branch.values.push(value)
  }
  return toValue(root, paddedLengths(root, counts, limits))
}
