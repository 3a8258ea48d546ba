import { printableLines } from '../../../base/index.ts'

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

/** Text for XML or HTML, in an element or in a quoted attribute. XML cannot hold control characters at all. */
export function escapeXml(text: string): string {
  return printableLines(text)
    .replace(/[&<>"]/g, char => ENTITIES[char]!)
    .replace(/[\p{Surrogate}\ufffe\uffff]/gu, '\ufffd')
}

export interface XmlElement {
  name: string
  attributes: Record<string, unknown>
  content: string | XmlElement[]
}

export const element = (
  name: string,
  attributes: XmlElement['attributes'],
  content: XmlElement['content'] = [],
): XmlElement => ({
  name,
  attributes,
  content,
})

function writeElement({ name, attributes, content }: XmlElement, indent: string): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined && value !== null && value !== '')
    .map(
      ([key, value]) => ` ${key}="${escapeXml(String(value)).replace(/[\n\t]/g, char => `&#${char.charCodeAt(0)};`)}"`,
    )
  const start = `${indent}<${name}${written.join('')}`
  if (content.length === 0) return `${start}/>\n`
  if (typeof content === 'string') return `${start}>${escapeXml(content)}</${name}>\n`
  return `${start}>\n${content.map(child => writeElement(child, `${indent}  `)).join('')}${indent}</${name}>\n`
}

export const writeXml = (root: XmlElement, charset: string): string =>
  `<?xml version="1.0" encoding="${charset}"?>\n${writeElement(root, '')}`
