import { readFileSync, statSync } from 'node:fs'
import type { Element as XmlElement } from '@xmldom/xmldom'
import { messageOf, UserError, type Place } from '../../../base/index.ts'
import { reloadOnChange } from '../../../index.ts'

/** One element of a ZCML file. */
export interface Declaration {
  name: string
  attributes: Map<string, string>
  children: Declaration[]
  place: Place
}

const LARGEST_FILE = 10 * 2 ** 20
const [ELEMENT, TEXT, CDATA] = [1, 3, 4]
/** Comments, CDATA and instructions, which may run to the end of a damaged file; else the sign and body of a tag. */
const MARKUP =
  /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<([/!]?)([^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*){0,100})/gs

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1]
  // A declaration that could be read as single bytes is wrong to say UTF-16, as files re-saved by an editor do.
  return declared && !/^utf-?16/i.test(declared) ? declared : 'utf-8'
}

function readText(file: string): string {
  reloadOnChange(file)
  if (statSync(file).size > LARGEST_FILE) {
    throw new UserError('The file is larger than the limit of 10 MiB.', {
      place: { file },
      remedy: 'Split it with <include>.',
    })
  }
  const bytes = readFileSync(file)
  const encoding = encodingOf(bytes)
  try {
    // Unless it streams, Node reads windows-1252 as Latin-1.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true }).replace(/\r\n?/g, '\n')
  } catch {
    const place = { file, line: bytes.toString().split('\ufffd', 1)[0]!.split('\n').length }
    throw new UserError(`The text cannot be read as ${encoding.toUpperCase()}.`, {
      place,
      remedy: 'Save the file as UTF-8.',
    })
  }
}

/** Refuses, before a tree is built, what would make one costly. */
function checkOutline(text: string, file: string, deepest: number): void {
  let depth = 0
  for (const { 1: sign, 2: body, index } of text.matchAll(MARKUP)) {
    if (body === undefined) continue
    if (sign === '/') depth--
    else if (sign === '' && !body.endsWith('/')) depth++
    const declaresEntity = sign === '!' && body.startsWith('ENTITY')
    if (!declaresEntity && depth <= deepest) continue
    const place = { file, line: text.slice(0, index).split('\n').length }
    throw declaresEntity
      ? new UserError('The file declares an entity, and none is ever expanded.', {
          place,
          remedy: 'Write its text out, or use <include>.',
        })
      : new UserError(`Elements are nested over the limit of ${deepest} levels.`, {
          place,
          remedy: 'Raise pyramid.max_depth.',
        })
  }
}

function declarationOf(element: XmlElement, file: string): Declaration {
  const children: Declaration[] = []
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === ELEMENT) children.push(declarationOf(node as XmlElement, file))
    else if ((node.nodeType === TEXT || node.nodeType === CDATA) && node.nodeValue?.trim()) {
      const text = node.nodeValue.trim()
      const line = (node.lineNumber ?? 1) + node.nodeValue.slice(0, node.nodeValue.indexOf(text)).split('\n').length - 1
      const remedy = 'Remove it, or make it a comment: <!-- … -->.'
      throw new UserError(`The text "${text.slice(0, 40)}" stands outside any tag.`, { place: { file, line }, remedy })
    }
  }
  const attributes = [...element.attributes].filter(({ name }) => !/^(?:xmlns$|xmlns:|xml:|xsi:)/.test(name))
  return {
    name: element.localName ?? element.nodeName,
    attributes: new Map(attributes.map(({ name, value }) => [name, value.trim()])),
    children,
    place: { file, line: element.lineNumber ?? 1 },
  }
}

/** The root element of a file. Namespaces are ignored, so files written for any version of the framework are read. */
export async function readXml(file: string, deepest: number): Promise<Declaration> {
  const { DOMParser } = await import('@xmldom/xmldom')
  const text = readText(file)
  checkOutline(text, file, deepest)
  const malformed = (why: string, line: number | undefined): UserError =>
    new UserError(`The XML is not well-formed: ${why}`, {
      place: { file, line: line || 1 },
      remedy: 'Correct the markup.',
    })
  let fault: UserError | undefined
  const parser = new DOMParser({
    // Warnings count too: after one, the parser goes on with a guess.
    onError(_level, message, context) {
      throw (fault ??= malformed(message.split('\n')[0]!, context.locator?.lineNumber))
    },
  })
  let root: XmlElement
  try {
    // Blank lines before the XML declaration are forbidden but common. Without it, every line keeps its number.
    root = parser.parseFromString(text.replace(/^(\s*)<\?xml\s[^>\n]*\?>/, '$1'), 'text/xml').documentElement!
  } catch (error) {
    throw fault ?? malformed(messageOf(error), undefined)
  }
  return declarationOf(root, file)
}
