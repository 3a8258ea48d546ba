// `a.b=1&a.c-0=x&a.c-1=y` to `{ a: { b: '1', c: ['x', 'y'] } }`, by the rules of FormEncode's variable_decode.
import { HttpBadRequest } from '../../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

// Only the first dash counts: `first-name-1` is a name.
const NUMBERED = /^([^-]*)-(\d+)$/
const COUNTED = '--repetitions'

type Step = string | number

/** One pair of a form. A count is a `name--repetitions=3`, which pads the list `name` to three items. */
interface Field {
  key: string
  steps: Step[]
  value: unknown
  isCount: boolean
}

const quoted = (key: string): string => JSON.stringify(key.length > 80 ? `${key.slice(0, 80)}…` : key)

/** The names and numbers that lead to a key's place. */
function stepsOf(key: string, limits: Limits): Step[] {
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

/** Groups the fields by their step at `depth`, leaving out the places that only counts lead to. */
function branchesOf(fields: Field[], depth: number): [Step, Field[]][] {
  const branches = new Map<Step, Field[]>()
  let first: Step | undefined
  for (const field of fields) {
    const step = field.steps[depth]
    if (step === undefined) continue
    if (!field.isCount && typeof step !== typeof (first ??= step)) {
      throw new HttpBadRequest(
        `The key ${quoted(field.key)} and an earlier one use the same name for a list and for a mapping.`,
      )
    }
    if (!branches.get(step)?.push(field)) branches.set(step, [field])
  }
  return [...branches].filter(([, branch]) => branch.some(field => !field.isCount))
}

/** The value of the place that these fields share the first `depth` steps to. Nothing but the result is kept. */
function toValue(fields: Field[], depth: number): unknown {
  const here = fields.filter(({ steps }) => steps.length === depth)
  const values = here.flatMap(({ value, isCount }) => (isCount ? [] : [value]))
  const own = values.length === 1 ? values[0] : values
  const branches = branchesOf(fields, depth)
  if (branches.length === 0) return depth === 0 ? {} : own
  if (typeof branches[0]![0] === 'string') {
    const entries = branches.map(([name, branch]) => [name, toValue(branch, depth + 1)])
    return Object.fromEntries(values.length > 0 ? [['', own], ...entries] : entries)
  }
  // The numbers only give the order, so a gap costs nothing.
  branches.sort(([a], [b]) => Number(a) - Number(b))
  const items = values.concat(branches.map(([, branch]) => toValue(branch, depth + 1)))
  const length = Number(here.findLast(field => field.isCount)?.value ?? 0)
  while (items.length < length) items.push('')
  return items
}

export function unflatten(pairs: Iterable<readonly [string, unknown]>, limits: Limits): unknown {
  let padding = 0
  const fields = Array.from(pairs, ([key, value]): Field => {
    const isCount = key.endsWith(COUNTED)
    if (isCount && (typeof value !== 'string' || !/^\d+$/.test(value)))
      throw new HttpBadRequest(`${quoted(key)} must be a whole number.`)
    if (isCount && (padding += Number(value)) > limits.formKeys)
      throw new HttpBadRequest(`${quoted(key)} is over the limit of ${limits.formKeys} keys (pyramid.max_form_keys).`)
    return { key, steps: stepsOf(isCount ? key.slice(0, -COUNTED.length) : key, limits), value, isCount }
  })
  return toValue(fields, 0)
}
