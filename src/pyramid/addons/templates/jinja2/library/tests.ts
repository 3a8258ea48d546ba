// What may follow `is`.
import { isMarkup } from '../../values.ts'
import { toText } from '../writing.ts'
import { isMapping, isText } from '../data.ts'
import type { Callable } from '../keywords.ts'
import { COMPARISONS } from '../operators.ts'

const NAMES_OF_SIGNS = {
  '==': ['eq', 'equalto'],
  '!=': ['ne'],
  '<': ['lt', 'lessthan'],
  '<=': ['le'],
  '>': ['gt', 'greaterthan'],
  '>=': ['ge'],
}

const isIterable = (value: unknown): boolean => isMapping(value) || Symbol.iterator in Object(value)
const hasOnly = (value: unknown, wanted: RegExp, other: RegExp): boolean =>
  wanted.test(toText(value)) && !other.test(toText(value))

export const TESTS = new Map<string, Callable>([
  ...Object.entries(COMPARISONS),
  ...Object.entries(NAMES_OF_SIGNS).flatMap(([sign, names]) => names.map(name => [name, COMPARISONS[sign]!] as const)),
  ...Object.entries<Callable>({
    boolean: value => typeof value === 'boolean',
    callable: value => typeof value === 'function',
    defined: value => value !== undefined,
    divisibleby: (value, divisor) => value % divisor === 0,
    escaped: isMarkup,
    even: value => value % 2 === 0,
    false: value => value === false,
    float: value => typeof value === 'number' && !Number.isInteger(value),
    integer: Number.isInteger,
    iterable: isIterable,
    lower: value => hasOnly(value, /\p{Ll}/u, /\p{Lu}/u),
    mapping: isMapping,
    none: value => value === null,
    number: value => typeof value === 'number' || typeof value === 'bigint',
    odd: value => Math.abs(value % 2) === 1,
    sameas: Object.is,
    sequence: value => isText(value) || Array.isArray(value) || isMapping(value),
    string: isText,
    true: value => value === true,
    undefined: value => value === undefined,
    upper: value => hasOnly(value, /\p{Lu}/u, /\p{Ll}/u),
  }),
])
