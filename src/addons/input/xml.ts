import { DOMParser, type Document, type Element, type Node } from '@xmldom/xmldom'
import { Parser } from 'htmlparser2'
import { messageOf } from '../../errors/index.ts'
import { HttpBadRequest } from '../../index.ts'
import { tooDeep, type Limits } from './tree.ts'

const [ELEMENT, TEXT, CDATA] = [1, 3, 4]

/** A quick pass that builds nothing, since the DOM parser has no limits of its own. */
function checkLimits(text: string, limits: Limits): void {
  let depth = 0
  const handlers = {
    onopentagname() {
      if (++depth > limits.depth) throw tooDeep('The XML body', limits)
    },
    onclosetag: () => depth--,
    onprocessinginstruction(_name: string, declaration: string) {
      if (declaration.includes('!ENTITY')) throw new HttpBadRequest('The XML body declares an entity, and entities are not expanded.')
    },
  }
  new Parser(handlers, { xmlMode: true, decodeEntities: false }).end(text)
}

export function parseXml(text: string, limits: Limits): Document {
  checkLimits(text, limits)
  let fault: string | undefined
  const parser = new DOMParser({
    // XML 1.0's rule. The default is that of 1.1, which also rewrites U+0085 and U+2028 in the sender's text.
    normalizeLineEndings: source => source.replace(/\r\n?/g, '\n'),
    onError(_level, message, { locator }) {
      if (message.startsWith('Unicode replacement character')) return
      fault ??= `${message.slice(0, 200)} (line ${locator?.lineNumber || 1})`
      throw new Error(fault)
    },
  })
  try {
    return parser.parseFromString(text, 'text/xml')
  } catch (error) {
    throw new HttpBadRequest(`The request body is not valid XML: ${fault ?? messageOf(error)}.`)
  }
}

function valueOf(element: Element): unknown {
  const groups = new Map<string, unknown[]>()
  for (const { name, value } of Array.from(element.attributes)) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) groups.set(`@${name}`, [value])
  }
  let text = ''
  for (let child = element.firstChild; child; child = child.nextSibling) {
    if (child.nodeType === TEXT || child.nodeType === CDATA) text += child.nodeValue
    if (child.nodeType !== ELEMENT) continue
    if (!groups.has(child.nodeName)) groups.set(child.nodeName, [])
    groups.get(child.nodeName)!.push(valueOf(child as Element))
  }
  if (groups.size === 0) return text
  if (text.trim() !== '') groups.set('#text', [text])
  return Object.fromEntries(Array.from(groups, ([name, values]) => [name, values.length === 1 ? values[0] : values]))
}

/** A document or an element as data, with its name as the only top key. What is no DOM node is data already. */
export function xmlToData(parsed: unknown): unknown {
  if (typeof (parsed as Node | undefined)?.nodeType !== 'number') return parsed
  const root = (parsed as Document).documentElement ?? (parsed as Element)
  return { [root.nodeName]: valueOf(root) }
}
