import { DOMParser, type Document, type Element, type Node } from '@xmldom/xmldom'
import { messageOf } from '../../../base/index.ts'
import { HttpBadRequest } from '../../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

const [ELEMENT, TEXT, CDATA] = [1, 3, 4]

interface OpenElement {
  name: string
  text: string
  /** The values of its attributes and children, by key. */
  groups?: Map<string, unknown[]>
}

/** Turns elements into data as they close. The outermost stands for the document. */
class DataBuilder {
  readonly #open: OpenElement[] = [{ name: '', text: '' }]
  readonly #limits: Limits

  constructor(limits: Limits) {
    this.#limits = limits
  }

  get depth(): number {
    return this.#open.length - 1
  }

  open(name: string, attributes: (readonly [name: string, value: string])[]): void {
    if (this.depth >= this.#limits.depth) throw tooDeep('The XML body', this.#limits)
    this.#open.push({ name, text: '' })
    for (const [key, value] of attributes) if (!/^xmlns(?::|$)/.test(key)) this.#add(`@${key}`, value)
  }

  text(text: string): void {
    if (this.depth > 0) this.#open.at(-1)!.text += text
  }

  close(): void {
    const { name } = this.#open.at(-1)!
    this.#add(name, this.finish())
  }

  /** Takes the innermost open element, or at the end the document, as data. */
  finish(): unknown {
    const { text, groups } = this.#open.pop()!
    if (!groups) return text
    if (text.trim() !== '') groups.set('#text', [text])
    return Object.fromEntries(Array.from(groups, ([key, values]) => [key, values.length === 1 ? values[0] : values]))
  }

  #add(key: string, value: unknown): void {
    const groups = (this.#open.at(-1)!.groups ??= new Map())
    if (groups.has(key)) groups.get(key).push(value)
    else groups.set(key, [value])
  }
}

interface SaxAttributes {
  length: number
  getQName(index: number): string
  getValue(index: number): string
}

interface SaxHandler {
  startElement(uri: string, localName: string, name: string, attributes: SaxAttributes): void
  endElement(): void
}

const { domHandler: DomHandler } = new DOMParser() as unknown as { domHandler: new (options: object) => SaxHandler }

/** Takes the parser's events in place of its DOM builder, since a DOM needs some 250 times the memory of its text. */
function handlerFor(data: DataBuilder, refuse: (error: unknown) => never) {
  return class extends DomHandler {
    override startElement(uri: string, localName: string, name: string, attributes: SaxAttributes): void {
      // The parser checks the document's outline on the DOM, so that gets the root.
      if (data.depth === 0) super.startElement(uri, localName, name, attributes)
      const pairs = Array.from(
        { length: attributes.length },
        (_, at) => [attributes.getQName(at), attributes.getValue(at)] as const,
      )
      try {
        data.open(name, pairs)
      } catch (error) {
        refuse(error)
      }
    }
    override endElement(): void {
      if (data.depth === 0) refuse(malformed('an end tag follows the root element'))
      data.close()
      if (data.depth === 0) super.endElement()
    }
    characters(text: string, start: number, length: number): void {
      data.text(text.slice(start, start + length))
    }
    startDTD(_name: string, _publicId: string, _systemId: string, declarations = ''): void {
      if (declarations.includes('<!ENTITY'))
        refuse(new HttpBadRequest('The XML body declares an entity, and entities are not expanded.'))
    }
    comment(): void {}
    processingInstruction(): void {}
  }
}

const malformed = (problem: string): Error => new HttpBadRequest(`The request body is not valid XML: ${problem}.`)

/** The parser gathers all the attributes of a tag before it tells of any, at a few hundred bytes each. */
function checkAttributeCounts(text: string, { formKeys }: Limits): void {
  const attribute = /\s*[^\s=<>]+\s*=\s*(?:"[^"<]*"|'[^'<]*')/y
  for (const { 0: start, index } of text.matchAll(/<[^\s!?<>]+\s/g)) {
    attribute.lastIndex = index + start.length
    for (let count = 1; attribute.test(text); count++) {
      if (count > formKeys)
        throw new HttpBadRequest(`An XML element is over the limit of ${formKeys} attributes (pyramid.max_form_keys).`)
    }
  }
}

/** The root element's name is the only top key. */
export function parseXml(text: string, limits: Limits): unknown {
  checkAttributeCounts(text, limits)
  const data = new DataBuilder(limits)
  // The parser wraps what is thrown through it, so the first refusal is kept here.
  let refusal: unknown
  const refuse = (error: unknown): never => {
    throw (refusal ??= error)
  }
  const parser = new DOMParser({
    domHandler: handlerFor(data, refuse),
    // XML 1.0's rule. The default is that of 1.1, which also rewrites U+0085 and U+2028 in the sender's text.
    normalizeLineEndings: source => source.split(/\r\n?/).join('\n'),
    onError(_level, message, { locator }) {
      if (message.startsWith('Unicode replacement character')) return
      refuse(malformed(`${message.slice(0, 200)} (line ${locator?.lineNumber || 1})`))
    },
  })
  try {
    parser.parseFromString(text, 'text/xml')
  } catch (error) {
    refuse(malformed(messageOf(error)))
  }
  return data.finish()
}

/** The same for what the app's own parser gave, if that is a DOM document or element. Anything else is data already. */
export function domToData(parsed: unknown, limits: Limits): unknown {
  if (typeof (parsed as Node | undefined)?.nodeType !== 'number') return parsed
  const data = new DataBuilder(limits)
  function walk(node: Node): void {
    if (node.nodeType === TEXT || node.nodeType === CDATA) data.text(node.nodeValue!)
    if (node.nodeType !== ELEMENT) return
    data.open(
      node.nodeName,
      Array.from((node as Element).attributes, ({ name, value }) => [name, value] as const),
    )
    for (let child = node.firstChild; child; child = child.nextSibling) walk(child)
    data.close()
  }
  walk((parsed as Document).documentElement ?? (parsed as Node))
  return data.finish()
}
