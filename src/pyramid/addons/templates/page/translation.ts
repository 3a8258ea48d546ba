// What the i18n statements of a compiled page template call.
import type { Values } from '../engine.ts'
import { decodeEntities, escapeHtml } from '../values.ts'

/** What `i18n:domain`, `i18n:context` and `i18n:target` have set. */
export interface Language {
  domain?: string
  context?: string
  target?: string | null
}

export type Translator = (id: string, language: Language) => string | undefined

/** Among a template's names, where no expression can reach it. */
export const TRANSLATOR: unique symbol = Symbol.for('pyramidion.translator')

const PLACEHOLDER = /(?<!\$)\$(?:([a-z][\w-]*)|\{([^{}]+)\})/gi

const lookUp = (names: Values, id: string, language: Language): string | undefined =>
  id ? (names as { [TRANSLATOR]?: Translator })[TRANSLATOR]?.(id, language) : undefined

/** An element's rendered content is its message, and `parts` holds what each `i18n:name` in it rendered. */
export function translateContent(
  names: Values,
  language: Language,
  id: string,
  content: string,
  parts: Map<string, string>,
): string {
  const message = content.replace(/[ \t\r\n\f]+/g, ' ').trim()
  const text = lookUp(names, id || message, language) ?? message
  return text.replace(PLACEHOLDER, (written, bare?: string, braced?: string) => parts.get(bare ?? braced!) ?? written)
}

export function translateValue(names: Values, language: Language, value: unknown): unknown {
  return typeof value === 'string' ? (lookUp(names, value, language) ?? value) : value
}

/** Takes and gives an attribute as it is written into the tag. */
export function translateAttribute(names: Values, language: Language, id: string, written: string): string {
  const [, name, , value] = /^(\s*[^\s=]+)\s*=\s*(["']?)([^]*)\2$/.exec(written) ?? []
  if (value === undefined) return written
  const text = lookUp(names, id || value, language) ?? (id ? undefined : lookUp(names, decodeEntities(value), language))
  return text === undefined ? written : `${name}="${escapeHtml(decodeEntities(text))}"`
}
