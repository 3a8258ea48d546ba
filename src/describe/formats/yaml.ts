import { Document, Scalar, visit } from 'yaml'
import { UNPRINTABLE } from './json.ts'
import type { Writing } from './index.ts'

const escape = (char: string): string => `\\U${char.codePointAt(0)!.toString(16).padStart(8, '0')}`

export function write(data: unknown, { charset }: Writing): string {
  // Older readers take a bare `no` or `on` for a boolean.
  const document = new Document(data, { aliasDuplicateObjects: false, compat: 'yaml-1.1' })
  const needsEscape = charset.startsWith('UTF') ? UNPRINTABLE : /[^\n -~]/gu
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === 'string' && node.value.search(needsEscape) !== -1) node.type = Scalar.QUOTE_DOUBLE
    },
  })
  return document.toString({ lineWidth: 0 }).replace(needsEscape, escape)
}
