import { UserError } from '../base/index.ts'
import type { Setting } from './settings/settings.ts'

export interface Encoding {
  name: string
  /** Matches each character that it lacks. */
  lacks?: RegExp
  encode(text: string): string | Uint8Array
}

const latin1 = (text: string): Uint8Array => Buffer.from(text, 'latin1')
const ENCODINGS: [RegExp, Encoding][] = [
  [/^utf-?8$/i, { name: 'UTF-8', encode: text => text }],
  [/^utf-?16(?:-?le)?$/i, { name: 'UTF-16', encode: text => Buffer.from(`\ufeff${text}`, 'utf16le') }],
  [/^(?:latin-?1|iso-?8859-?1)$/i, { name: 'ISO-8859-1', lacks: /[\u0100-\u{10ffff}]/gu, encode: latin1 }],
  [/^(?:us-?)?ascii$/i, { name: 'US-ASCII', lacks: /\P{ASCII}/gu, encode: latin1 }],
]

export function findEncoding(name: string, setting: Setting | undefined): Encoding {
  const found = ENCODINGS.find(([names]) => names.test(name))
  if (found) return found[1]
  throw new UserError(`There is no encoding "${name}".`, {
    place: setting?.place,
    remedy: `Use one of ${ENCODINGS.map(([, encoding]) => encoding.name).join(', ')}.`,
  })
}

export const asCodePoint = (char: string): string =>
  `[U+${char.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}]`

export const asCharacterReference = (char: string): string => `&#${char.codePointAt(0)};`

export const asJsonEscape = (char: string): string =>
  char.replace(/[^]/g, unit => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
