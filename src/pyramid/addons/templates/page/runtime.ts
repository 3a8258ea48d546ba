// What the code of a compiled page template calls.
import type { Values } from '../engine.ts'
import { TemplateError } from '../template-error.ts'
import { DEFAULT, escapeHtml, isAttributeName, isTrue, toHtml, toText } from '../values.ts'
import { FRAGMENT, type Fragment, type Macro } from './macro.ts'
import { Loop } from './repeat.ts'
import { translateAttribute, translateContent, translateValue } from './translation.ts'

const SPELLS_OUT_BOOLEANS = /^(?:aria-.*|data-.*|contenteditable|draggable|spellcheck|value)$/i
const BOOLEAN_ATTRIBUTES = new Set(
  `allowfullscreen async autofocus autoplay checked controls default defer disabled formnovalidate hidden inert ismap
  itemscope loop multiple muted nomodule novalidate open playsinline readonly required reversed selected`.split(/\s+/),
)

export type AttributeKind = 'plain' | 'boolean' | 'spelled'

export function attributeKind(name: string): AttributeKind {
  if (BOOLEAN_ATTRIBUTES.has(name.toLowerCase())) return 'boolean'
  return SPELLS_OUT_BOOLEANS.test(name) ? 'spelled' : 'plain'
}

/** An attribute with the space before it, or nothing where the value drops it. */
function attribute(name: string, kind: AttributeKind, value: unknown): string {
  if (kind === 'boolean') return isTrue(value) ? ` ${name}="${value === 'until-found' ? value : name}"` : ''
  if (value === null || value === undefined || value === DEFAULT || (value === false && kind === 'plain')) return ''
  return ` ${name}="${escapeHtml(toText(value))}"`
}

/** The element's own attributes, by lower-case name and ready to write, overlaid with those of an object. */
function mergeAttributes(written: Map<string, string>, values: unknown): void {
  const entries = values instanceof Map ? values : Object.entries(values ?? {})
  for (const [name, value] of entries) {
    if (!isAttributeName(name)) throw new Error(`${JSON.stringify(name)} cannot be the name of an attribute.`)
    if (value !== DEFAULT) written.set(name.toLowerCase(), attribute(name, attributeKind(name), value))
  }
}

/** The value, or `undefined` if a name or a property on the way to it is missing. */
function attempt(evaluate: () => unknown): unknown {
  try {
    return evaluate()
  } catch (error) {
    if (error instanceof ReferenceError || error instanceof TypeError) return undefined
    throw error
  }
}

function fragmentOf(macro: unknown): Fragment {
  const fragment = (macro as Partial<Macro> | null | undefined)?.[FRAGMENT]
  if (fragment) return fragment
  throw new Error('There is no such macro. Name a page template, or one of its macros as in layout.macros.page.')
}

/** `error` inside `tal:on-error`. */
function describeError(thrown: unknown, line: number | undefined): Values {
  const value = thrown instanceof TemplateError ? (thrown.cause ?? thrown) : thrown
  const { name, message } = value instanceof Error ? value : { name: 'Error', message: String(value) }
  return { type: name, name, message, value, line }
}

export const runtime = {
  $default: DEFAULT,
  $unlessDefault: (value: unknown): unknown => (value === DEFAULT ? undefined : value),
  $Loop: Loop,
  $Map: Map,
  $toHtml: toHtml,
  $toText: toText,
  // A browser decodes no entity in a script or a style, and quotes end nothing there.
  $toRawText: (value: unknown): string =>
    toHtml(value).replace(/&quot;|&#39;/g, entity => (entity[1] === 'q' ? '"' : "'")),
  $translateContent: translateContent,
  $translateValue: translateValue,
  $translateAttribute: translateAttribute,
  $isTrue: isTrue,
  $attribute: attribute,
  $mergeAttributes: mergeAttributes,
  $attempt: attempt,
  $fragmentOf: fragmentOf,
  $describeError: describeError,
  $structure: (value: unknown) => (value === null || value === undefined ? value : { __html__: () => toText(value) }),
  $extend: (scope: Values, locals: Values): Values => Object.setPrototypeOf(locals, scope),
  $either(first: () => unknown, second: () => unknown): unknown {
    const value = attempt(first)
    return value === undefined ? second() : value
  },
}
