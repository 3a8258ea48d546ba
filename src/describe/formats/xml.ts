import type { Document } from '../types.ts'
import type { Writing } from './index.ts'
import { element, writeXml, type XmlElement } from './markup/elements.ts'

const ITEM_NAMES: Record<string, string> = { returns: 'return', raises: 'raise', middleware: 'middleware' }
const TEXTS = new Set(['summary', 'doc', 'text'])
const WORD_LISTS = new Set(['classes', 'except'])
/** Their keys are the user's, so they stay JSON. */
const SCHEMAS = new Set(['schema', 'body', 'content'])

const toName = (key: string): string => key.replace(/[^\w.-]/g, '_').replace(/^(?![A-Za-z_])/, '_')

/** Plain values become attributes, texts and objects become children, and a list becomes one child for each item. */
function toElement(name: string, value: unknown): XmlElement {
  if (typeof value !== 'object' || value === null) return element(name, {}, String(value))
  const attributes: Record<string, unknown> = {}
  const children: XmlElement[][] = []
  for (const [written, inner] of Object.entries(value)) {
    const key = toName(written)
    if (inner === undefined || inner === '') continue
    if (SCHEMAS.has(key)) children.push([element(key, {}, JSON.stringify(inner))])
    else if (key === 'default' && typeof inner === 'object') attributes[key] = JSON.stringify(inner)
    else if (WORD_LISTS.has(key) && Array.isArray(inner)) attributes[key] = inner.join(' ')
    else if (Array.isArray(inner))
      children.push(inner.map(item => toElement(ITEM_NAMES[key] ?? toName(key.replace(/s$/, '')), item)))
    else if (TEXTS.has(key) || (typeof inner === 'object' && inner !== null)) children.push([toElement(key, inner)])
    else attributes[key] = inner
  }
  return element(name, attributes, children.flat())
}

export const write = (document: Document, { charset }: Writing): string =>
  writeXml(toElement('application', document.application), charset)
