import { isNothing, isText, memberOf, truthOf } from '../data.ts'
import { named, type Callable } from '../keywords.ts'
import { toFixed } from './formatting.ts'
import { pythonMethod } from './methods.ts'
import { LIST_FILTERS, mapWith } from './list-filters.ts'
import { TEXT_FILTERS } from './text-filters.ts'

const PREFIXES: Record<number, string> = { 2: 'b', 8: 'o', 16: 'x' }
const ROUNDINGS: Record<string, (value: number) => number> = { common: Math.round, ceil: Math.ceil, floor: Math.floor }

function toNumber(value: unknown): number {
  if (isText(value)) return /^\s*(0[box]|$)/i.test(value) ? NaN : Number(value.replace(/(?<=\d)_(?=\d)/g, ''))
  return ['number', 'bigint', 'boolean'].includes(typeof value) ? Number(value) : NaN
}

function int(value: unknown, fallback = 0, base = 10): unknown {
  if (isText(value) && base === 10 && /^-?\d{16,100}$/.test(value) && !Number.isSafeInteger(Number(value)))
    return BigInt(value)
  const digits =
    base !== 10 && isText(value) ? value.trim().replace(new RegExp(`^0${PREFIXES[base] ?? '$^'}`, 'i'), '') : ''
  const isInBase = digits !== '' && [...digits.replace(/^[-+]/, '')].every(digit => parseInt(digit, 36) < base)
  const number = isInBase ? parseInt(digits, base) : Math.trunc(toNumber(value))
  return Number.isFinite(number) ? number : fallback
}

function round(value: number, precision = 0, method = 'common'): number {
  if (!Object.hasOwn(ROUNDINGS, method)) throw new Error('The method of round is common, ceil or floor.')
  if (method === 'common' && typeof value === 'number')
    return precision >= 0
      ? Number(toFixed(value, precision))
      : Number(toFixed(value / 10 ** -precision, 0)) * 10 ** -precision
  return ROUNDINGS[method]!(value * 10 ** precision) / 10 ** precision
}

function filesizeformat(value: unknown, binary = false): string {
  const [bytes, base] = [Number(value), binary ? 1024 : 1000]
  if (bytes < base) return bytes === 1 ? '1 Byte' : `${Math.trunc(bytes)} Bytes`
  const power = [1, 2, 3, 4, 5].find(each => bytes < base ** (each + 1)) ?? 6
  const unit = binary ? `${'KMGTPE'[power - 1]}iB` : `${'kMGTPE'[power - 1]}B`
  return `${(bytes / base ** power).toFixed(1)} ${unit}`
}

const orDefault = named('default_value boolean', (value, fallback = '', boolean = false) =>
  value === undefined || (boolean && !truthOf(value)) ? fallback : value,
)

const VALUE_FILTERS: Record<string, Callable> = {
  abs: Math.abs,
  attr: (owner, name) => (isNothing(owner) ? undefined : (pythonMethod(owner, name) ?? memberOf(owner, name))),
  d: orDefault,
  default: orDefault,
  filesizeformat: named('binary', filesizeformat),
  float: named('default', (value, fallback = 0) => (Number.isNaN(toNumber(value)) ? fallback : toNumber(value))),
  int: named('default base', int),
  round: named('precision method', round),
}

/** Jinja2's filters, and over them the app's own. */
export function filtersWith(own: Map<string, Callable>): Map<string, Callable> {
  const filters = new Map(Object.entries({ ...VALUE_FILTERS, ...TEXT_FILTERS, ...LIST_FILTERS }))
  filters.set('map', mapWith(filters))
  // An app's filter gets markup as a plain string.
  for (const [name, filter] of own)
    filters.set(name, (...args) => filter(...args.map(arg => (isText(arg) ? String(arg) : arg))))
  return filters
}
