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
  i18n: [
    'translate',
    'domain',
    'name',
    'attributes',
    'context',
    'target',
    'comment',
    'source',
    'ignore',
    'ignore-attributes',
  ],
} as const

type Namespace = keyof typeof KNOWN
type StatementName = (typeof KNOWN)[Exclude<Namespace, 'i18n'>][number] | `i18n:${(typeof KNOWN.i18n)[number]}`
export type Statements = Partial<Record<StatementName, Piece>>

const STATEMENT = /^(tal|metal|meta|i18n):(.*)$/i
const DROPPED = /^xmlns:(?:tal|metal|meta|i18n)$/i
const DATA_STATEMENT = /^data-(tal|metal|meta|i18n)-(.*)$/i
const OUR_NAMESPACE = /^http:\/\/xml\.zope\.org\/namespaces\/(tal|metal|meta|i18n)$/
const VOID_ELEMENTS = /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/i

export interface ReadElement {
  statements: Statements
  attributes: Attribute[]
  /** `<tal:block>` and its like, which leave no tag in the page. */
  isBlock: boolean
}

/** Chameleon can read these as statements, and passing them on to the page would show what they were meant to hide. */
function refuseOtherSpelling({ name, value, raw, valueStart }: Attribute, expressions: Expressions): void {
  const written = { text: raw, start: valueStart }
  const [, namespace, statement] = DATA_STATEMENT.exec(name.toLowerCase()) ?? []
  if (namespace && (KNOWN[namespace as Namespace] as readonly string[]).includes(statement!))
    throw expressions.error(
      'Statements in data- attributes are not supported.',
      written,
      `Write ${namespace}:${statement}.`,
    )
  const prefix = /^xmlns(:|$)/.test(name) && OUR_NAMESPACE.exec(value)?.[1]
  if (prefix) throw expressions.error('A namespace cannot be given another prefix.', written, `Write "${prefix}:".`)
}

export function readElement(element: Element, expressions: Expressions): ReadElement {
  const block = /^(tal|metal|i18n|meta):/i.exec(element.name)?.[1]
  const statements: Record<string, Piece> = {}
  const attributes: Attribute[] = []
  for (const attribute of element.attributes) {
    if (DROPPED.test(attribute.name)) continue
    const match = STATEMENT.exec(block && !attribute.name.includes(':') ? `${block}:${attribute.name}` : attribute.name)
    if (!match) {
      refuseOtherSpelling(attribute, expressions)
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
    const key = namespace === 'i18n' ? `i18n:${name}` : name
    if (statements[key]) throw expressions.error(`"${namespace}:${name}" stands twice on one element.`, written)
    statements[key] = { text: decodeEntities(attribute.value), start: attribute.valueStart }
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
  if (statements['i18n:translate']?.text.trim() && (statements.content ?? statements.replace)) {
    throw expressions.error(
      'With tal:content or tal:replace, the value is the message.',
      tag,
      'Write i18n:translate="".',
    )
  }
  const isClosed = element.endTag !== undefined || /\/\s*>$/.test(element.tail) || VOID_ELEMENTS.test(element.name)
  const needsEnd = block || Object.keys(statements).some(name => !/^i18n:(?!translate|name)/.test(name))
  if (!isClosed && needsEnd) {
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
