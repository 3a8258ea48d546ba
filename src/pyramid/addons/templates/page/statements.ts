// Sorts an element's attributes into statements and those that go into the page.
import { didYouMean } from '../../../../base/index.ts'
import { decodeEntities } from '../values.ts'
import type { Expressions } from './expressions.ts'
import type { Attribute, Element } from './markup.ts'
import { splitOutside, type Piece } from './scanner.ts'

const KNOWN = {
  tal: [
    'define',
    'condition',
    'repeat',
    'content',
    'replace',
    'attributes',
    'omit-tag',
    'switch',
    'case',
    'on-error',
    'comment',
  ],
  metal: ['define-macro', 'use-macro', 'extend-macro', 'define-slot', 'fill-slot'],
  meta: ['interpolation'],
} as const

type Namespace = keyof typeof KNOWN
export type Statements = Partial<Record<(typeof KNOWN)[Namespace][number], Piece>>

const STATEMENT = /^(tal|metal|meta):(.*)$/i
const DROPPED = /^(?:xmlns:(?:tal|metal|meta|i18n)$|i18n:)/i
const VOID_ELEMENTS = /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/i

export interface ReadElement {
  statements: Statements
  attributes: Attribute[]
  /** `<tal:block>` and its like, which leave no tag in the page. */
  isBlock: boolean
}

export function readElement(element: Element, expressions: Expressions): ReadElement {
  const block = /^(tal|metal):/i.exec(element.name)?.[1]
  const statements: Record<string, Piece> = {}
  const attributes: Attribute[] = []
  for (const attribute of element.attributes) {
    if (DROPPED.test(attribute.name)) continue
    const match = STATEMENT.exec(block && !attribute.name.includes(':') ? `${block}:${attribute.name}` : attribute.name)
    if (!match) {
      attributes.push(attribute)
      continue
    }
    const [namespace, name] = [match[1]!.toLowerCase() as Namespace, match[2]!.toLowerCase()]
    const known: readonly string[] = KNOWN[namespace]
    const written = { text: attribute.raw, start: attribute.valueStart }
    if (!known.includes(name)) {
      const remedy = `${didYouMean(name, known)}The ${namespace} statements are ${known.join(', ')}.`
      throw expressions.error(`There is no statement "${namespace}:${name}".`, written, remedy)
    }
    if (statements[name]) throw expressions.error(`"${namespace}:${name}" stands twice on one element.`, written)
    statements[name] = { text: decodeEntities(attribute.value), start: attribute.valueStart }
  }
  const tag = { text: `<${element.name}>`, start: element.start }
  const computedName = [element, ...attributes].find(({ name }) => name.includes('${'))?.name
  if (computedName) {
    const remedy = 'Set attributes with tal:attributes, and choose between elements with tal:condition.'
    throw expressions.error('A name in a tag cannot be computed.', { ...tag, text: computedName }, remedy)
  }
  if (statements.content && statements.replace) {
    throw expressions.error('An element takes tal:content or tal:replace, not both.', tag)
  }
  const isClosed = element.endTag !== undefined || /\/\s*>$/.test(element.tail) || VOID_ELEMENTS.test(element.name)
  if (!isClosed && (block || Object.keys(statements).length > 0)) {
    throw expressions.error('This element has a statement but is never closed.', tag, `Add </${element.name}>.`)
  }
  return { statements, attributes, isBlock: block !== undefined }
}

/** The clauses of `tal:define` or `tal:attributes`, which `;` separates. `;;` is a semicolon. */
export function clausesOf({ text, start }: Piece): Piece[] {
  return splitOutside(text, ';')
    .filter(clause => clause.text.trim() !== '')
    .map(clause => ({
      text: clause.text.trim().replaceAll(';;', ';'),
      start: start + clause.start + clause.text.search(/\S/),
    }))
}

const NAME = String.raw`[\p{ID_Start}_][\p{ID_Continue}$]*`
const NAMES = String.raw`${NAME}(?:\s*,\s*${NAME})*`
const BINDING = new RegExp(
  String.raw`^(?:(global|local)\s+)?(${NAMES}(?=\s)|[([]\s*${NAMES}\s*[)\]]|\{\s*${NAMES}\s*\})\s*(\S[^]*)$`,
  'u',
)

export interface Binding {
  isGlobal: boolean
  names: string[]
  /** The left side of a JavaScript declaration. */
  pattern: string
  expression: Piece
}

/** Reads `name expression`, where the name may also be `a, b`, `(a, b)`, `[a, b]` or `{ a, b }`. */
export function readBinding(clause: Piece, expressions: Expressions): Binding {
  const [, scope, target, text] = BINDING.exec(clause.text.trim()) ?? []
  if (!target || !text) {
    throw expressions.error(
      'A name and then an expression are expected here.',
      clause,
      'Write it as in "item order.items".',
    )
  }
  const pattern = /^\(|^[^[{].*,/s.test(target) ? `[${target.replace(/[()]/g, '')}]` : target
  expressions.checkSyntax(`let ${pattern} = 0`, clause)
  const names = target.match(new RegExp(NAME, 'gu'))!
  return { isGlobal: scope === 'global', names, pattern, expression: { text, start: clause.start } }
}
