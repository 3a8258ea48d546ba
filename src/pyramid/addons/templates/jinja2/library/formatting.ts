// Python's two ways to put values into a text.
import { edited, memberOf, type Markup } from '../data.ts'
import { splitKeywords } from '../keywords.ts'

const PERCENT = /%(?:%|(?:\((\w+)\))?([-+0]*)(\d*)(?:\.(\d+))?([sdifexXo]))/g
const BRACES = /\{\{|\}\}|\{(\w*)(?::(?:(.)?([<>^]))?(\+?)(0?)(\d*)(,?)(?:\.(\d+))?([sdfexXo%]?))?\}/gu

/** A value exactly half-way goes to the even digit, as in Python. */
export function toFixed(value: number, precision: number): string {
  // oxlint-disable-next-line number-arg-out-of-range -- the limit has been 100 since ES2018
  const exact = value.toFixed(100)
  const end = exact.indexOf('.') + 1 + precision
  const kept = exact.slice(0, end).replace(/\.$/, '')
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(kept) ? kept : value.toFixed(precision)
}

function refuseOthers(text: string, known: RegExp, other: RegExp): void {
  const found = other.exec(text.replace(known, ''))
  if (found) throw new Error(`The placeholder "${found[0]}" is not supported.`)
}

function numberText(value: number, kind: string, precision = 6): string {
  if (kind === 'f') return toFixed(value, precision)
  if (kind === '%') return `${toFixed(value * 100, precision)}%`
  if (kind === 'e') return value.toExponential(precision).replace(/(?<=e[-+])\d$/, '0$&')
  const digits = Math.trunc(value).toString(kind === 'o' ? 8 : /x/i.test(kind) ? 16 : 10)
  return kind === 'X' ? digits.toUpperCase() : digits
}

/** `align` is `<`, `>`, `^`, or `=` for a fill between a number's sign and its digits. */
export function padded(text: string, width: number, align: string, fill = ' '): string {
  const room = Math.max(0, width - [...text].length)
  if (align === '=') return text.replace(/^[-+]?/, sign => sign + fill.repeat(room))
  const before = align === '<' ? 0 : align === '^' ? Math.floor(room / 2) : room
  return fill.repeat(before) + text + fill.repeat(room - before)
}

/** `"%s of %.2f" % (a, b)`, or with `%(name)s` and one mapping. */
export function percentFormat(pattern: unknown, values: unknown[]): string | Markup {
  refuseOthers(String(pattern), PERCENT, /%(?:\(\w+\))?[-+#\d.*]*[a-zA-Z]/)
  let next = 0
  return edited(pattern, (text, added) =>
    text.replace(PERCENT, (_, name, flags, width, precision, kind) => {
      if (!kind) return '%'
      if (!name && next >= values.length) throw new Error('There are more placeholders than values.')
      const value = name ? memberOf(values[0] ?? null, name) : values[next++]
      const digits = precision && Number(precision)
      const plus = flags.includes('+') && Number(value) >= 0 ? '+' : ''
      const shown = kind === 's' ? added(value).slice(0, digits) : plus + numberText(Number(value), kind, digits)
      if (flags.includes('-')) return padded(shown, Number(width), '<')
      return flags.includes('0') ? padded(shown, Number(width), '=', '0') : padded(shown, Number(width), '>')
    }),
  )
}

/** `"{} of {total:,.2f}".format(a, total=b)`. */
export function braceFormat(pattern: unknown, ...args: unknown[]): string | Markup {
  const [positional, keywords] = splitKeywords(args)
  refuseOthers(String(pattern), BRACES, /\{[^{}]*\}/)
  let next = 0
  return edited(pattern, (text, added) =>
    text.replace(BRACES, (whole, name, fill, align, plus, zero, width, comma, precision, kind) => {
      if (name === undefined) return whole[0]!
      const value = /^\d*$/.test(name) ? positional[name || next++] : keywords[name]
      const isNumber = kind ? kind !== 's' : typeof value === 'number'
      let shown = isNumber && kind ? numberText(Number(value), kind, precision && Number(precision)) : added(value)
      if (comma) shown = shown.replace(/\d+/, digits => digits.replace(/\B(?=(?:\d{3})+$)/g, ','))
      if (plus && Number(value) >= 0) shown = plus + shown
      return padded(shown, Number(width ?? 0), align ?? (zero ? '=' : isNumber ? '>' : '<'), fill ?? (zero || ' '))
    }),
  )
}
