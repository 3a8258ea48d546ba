// The code for the attributes of a start tag.
import { decodeEntities, escapeHtml } from '../values.ts'
import type { Expressions } from './expressions.ts'
import type { Attribute } from './markup.ts'
import type { Code } from './program.ts'
import { attributeKind } from './runtime.ts'
import type { Piece } from './scanner.ts'
import { clausesOf, type Statements } from './statements.ts'

const NAMED_CLAUSE = /^([\p{L}_:@][\p{L}\p{N}_:.@-]*)\s+(?![|?&])([^]+)$/u

/** Text to write as it is, or code that gives the attribute with the space before it. */
type Written = { text: string } | { code: string }

const asCode = (written: Written | undefined): string =>
  written && 'code' in written ? written.code : JSON.stringify(written?.text ?? '')

const computed = (name: string, value: string): string =>
  `$attribute(${JSON.stringify(name)}, '${attributeKind(name)}', ${value})`

function interpolated(attribute: Attribute, expressions: Expressions): Written {
  if (!attribute.value.includes('${')) return { text: attribute.raw }
  const parts = expressions.parts({ text: attribute.value, start: attribute.valueStart })
  const { name, quote, space } = attribute
  const codes = parts.map(part => {
    if (part.kind === 'text') return JSON.stringify(part.text.replaceAll(quote, quote === '"' ? '&quot;' : '&#39;'))
    const { code, isStructure } = expressions.interpolation({ ...part, text: decodeEntities(part.text) })
    if (isStructure) return `$toText(${code})`
    // A value that is one expression can drop its attribute. Markup is text here, since it may hold quotes.
    return parts.length === 1 ? { whole: code } : `$toHtml($toText(${code}))`
  })
  if (typeof codes[0] === 'object') return { code: computed(name, codes[0].whole) }
  return { code: [JSON.stringify(`${space}${name}=${quote}`), ...codes, JSON.stringify(quote)].join(' + ') }
}

/** Each clause is an attribute's name, and may add the id of its message. */
function translate(written: Map<string, Written>, statement: Piece, expressions: Expressions): void {
  for (const clause of statement.text.split(';').filter(each => each.trim())) {
    const [name = '', id = '', extra] = clause.trim().split(/\s+/)
    if (extra !== undefined || clause.includes(','))
      throw expressions.error(
        'Each clause is a name, and perhaps the id of a message.',
        statement,
        'Separate them with ";".',
      )
    const own = written.get(name.toLowerCase()) ?? { text: ` ${name}="${escapeHtml(name)}"` }
    written.set(name.toLowerCase(), {
      code: `$translateAttribute($globals, $language, ${JSON.stringify(id)}, ${asCode(own)})`,
    })
  }
}

export function writeAttributes(
  code: Code,
  attributes: Attribute[],
  { statements, interpolates }: { statements: Statements; interpolates: boolean },
  expressions: Expressions,
): void {
  const written = new Map<string, Written>()
  for (const attribute of attributes) {
    // A browser takes the first of two that share a name, so that is the one a statement replaces.
    const key = attribute.name.toLowerCase()
    written.set(
      written.has(key) ? `${key} ${written.size}` : key,
      interpolates ? interpolated(attribute, expressions) : { text: attribute.raw },
    )
  }
  const objects: string[] = []
  for (const clause of statements.attributes ? clausesOf(statements.attributes) : []) {
    const [, name, text] = NAMED_CLAUSE.exec(clause.text) ?? []
    if (!name || !text) {
      objects.push(expressions.value(clause))
      continue
    }
    const value = expressions.value({ text, start: clause.start })
    const original = asCode(written.get(name.toLowerCase()))
    written.set(name.toLowerCase(), {
      code: `(($value = ${value}) === $default ? ${original} : ${computed(name, '$value')})`,
    })
  }
  if (statements['i18n:attributes']) translate(written, statements['i18n:attributes'], expressions)
  if (objects.length === 0) {
    for (const attribute of written.values()) {
      if ('text' in attribute) code.text(attribute.text)
      else code.write(attribute.code)
    }
    return
  }
  const entries = Array.from(written, ([key, attribute]) => `[${JSON.stringify(key)}, ${asCode(attribute)}]`)
  code.statement(`{ const $written = new $Map([${entries.join(', ')}]);`)
  for (const object of objects) code.statement(`$mergeAttributes($written, ${object});`)
  code.statement('for (const $text of $written.values()) $out += $text; }')
}
