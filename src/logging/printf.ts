// Python's three styles of format string, as far as log formats use them.
import { UserError, printable } from '../base/index.ts'

/** A field's name, and what turns its value into text. */
export interface Placeholder {
  field: string
  wantsNumber: boolean
  render(value: unknown): string
}

export type FormatStyle = '%' | '{' | '$'

interface Layout {
  fill: string
  align: string
  sign: string
  width: number
  precision: number | undefined
  type: string
}

const WIDEST = 1000
const SYNTAX: Record<FormatStyle, RegExp> = {
  '%': /%%|%\((?<field>[^()]{0,100})\)(?<flags>[-+ #0]{0,5})(?<width>\d*)(?:\.(?<precision>\d*))?(?<type>[a-zA-Z]?)/g,
  '{': /\{\{|\}\}|\{(?<field>\w{1,100})(?:!(?<as>[rsa]))?(?::(?:(?<fill>.)?(?<align>[<>^]))?(?<flags>[+ ]?0?)(?<width>\d{0,9})(?:\.(?<precision>\d{1,9}))?(?<type>[a-zA-Z]?))?\}/g,
  $: /\$\$|\$\{(?<field>\w{1,100})\}|\$(?<bare>[A-Za-z_]\w*)/g,
}
const NUMERIC_TYPES = /^[diufFeEgGxXo]$/

export function parseFormat(format: string, style: FormatStyle): (string | Placeholder)[] {
  const pieces: (string | Placeholder)[] = []
  let end = 0
  for (const match of format.matchAll(SYNTAX[style])) {
    const { bare, field = bare, flags = '', width = '', precision, as, type = as ?? '', fill, align } = match.groups!
    pieces.push(format.slice(end, match.index))
    end = match.index + match[0].length
    if (field === undefined) {
      pieces.push(match[0][0]!)
      continue
    }
    const wantsNumber = NUMERIC_TYPES.test(type)
    if (!wantsNumber && !(style === '%' ? /^[sra]$/ : /^[sra]?$/).test(type)) {
      throw new UserError(`${printable(match[0])} does not end in a conversion.`, {
        remedy: 'End it with s for text, or d or f for a number.',
      })
    }
    if (Number(width) > WIDEST || (wantsNumber && Number(precision) > 99)) {
      throw new UserError(`${printable(match[0])} is too wide.`, {
        remedy: `Keep a width to ${WIDEST}, and decimals to 99.`,
      })
    }
    const isZeroed = flags.includes('0') && !flags.includes('-') && (wantsNumber || style === '{')
    const layout: Layout = {
      fill: fill ?? (isZeroed ? '0' : ' '),
      align: align ?? (flags.includes('-') ? '<' : isZeroed && wantsNumber ? '=' : style === '%' ? '>' : ''),
      sign: flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '',
      width: Number(width),
      precision: precision === undefined ? undefined : Number(precision),
      type: type || (as ?? ''),
    }
    pieces.push({ field, wantsNumber, render: value => padded(value, layout) })
  }
  return [...pieces, format.slice(end)].filter(piece => piece !== '')
}

function digitsOf(number: number, { type, precision }: Layout): string {
  if (/f/i.test(type)) return number.toFixed(precision ?? 6)
  if (/e/i.test(type)) return number.toExponential(precision ?? 6).replace(/e(.)(\d)$/, 'e$10$2')
  if (/g/i.test(type)) return String(Number(number.toPrecision(precision || 6)))
  const radix = /x/i.test(type) ? 16 : type === 'o' ? 8 : 10
  return Math.trunc(number)
    .toString(radix)
    .padStart(precision ?? 0, '0')
}

function padded(value: unknown, layout: Layout): string {
  const { fill, width, precision, type } = layout
  let [sign, text] = ['', String(value)]
  if (NUMERIC_TYPES.test(type)) {
    sign = Number(value) < 0 ? '-' : layout.sign
    text = digitsOf(Math.abs(Number(value)), layout)
    if (type === type.toUpperCase()) text = text.toUpperCase()
  } else {
    if ((type === 'r' || type === 'a') && typeof value === 'string')
      text = text.includes("'") ? JSON.stringify(text) : `'${text}'`
    if (precision !== undefined && text.length > precision) text = [...text].slice(0, precision).join('')
  }
  if (width === 0) return sign + text
  const room = Math.max(0, width - sign.length - [...text].length)
  const align = layout.align || (typeof value === 'number' ? '>' : '<')
  if (align === '=') return sign + fill.repeat(room) + text
  const before = align === '>' ? room : align === '^' ? room >> 1 : 0
  return fill.repeat(before) + sign + text + fill.repeat(room - before)
}
