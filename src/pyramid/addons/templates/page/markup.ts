// Reads a page into a tree that keeps its text exactly: what no statement touches is written out as it came in.
import { QuoteType, Tokenizer } from 'htmlparser2'
import { interpolations } from './scanner.ts'

export interface Text {
  kind: 'text'
  text: string
  start: number
}

export interface Attribute {
  name: string
  /** With its entities as written. */
  value: string
  valueStart: number
  quote: '"' | "'"
  /** The white space before it. */
  space: string
  /** As written, with that space. */
  raw: string
}

export interface Element {
  kind: 'element'
  name: string
  start: number
  attributes: Attribute[]
  /** What follows the attributes, such as `>` or ` />`. */
  tail: string
  children: Node[]
  /** Missing when the element closes itself or is never closed. */
  endTag?: string
}

export type Node = Text | Element

// HTML reads the content of these as plain text, but a template may put statements in it.
const TEXT_ONLY_TAGS = /<(?:title|textarea|iframe|xmp|noembed|noframes|plaintext)/gi

const MOST_UNCLOSED = 20

/** The source at the same length, with all that would mislead an HTML tokenizer blanked out. */
function masked(source: string): string {
  let result = ''
  let unclosed = 0
  for (const { kind, text, start } of interpolations(source)) {
    // Each of these costs a scan to the end of the source.
    if (kind === 'unclosed' && ++unclosed > MOST_UNCLOSED) break
    // A stray `${` in a comment or a script may seem to reach far beyond it.
    if (kind !== 'expression' || /-->|<\/script/i.test(text)) continue
    result += source.slice(result.length, start) + '_'.repeat(text.length)
  }
  return (result + source.slice(result.length)).replace(TEXT_ONLY_TAGS, tag => `<q${tag.slice(2)}`)
}

const ignore = (): void => {}

export function parseMarkup(source: string): Node[] {
  // An element's children follow it in this list until its end tag gathers them, so unclosed ones stay siblings.
  const nodes: Node[] = []
  const open: { element: Element; index: number }[] = []
  /** For each name in lower case, its places in `open`. */
  const depths = new Map<string, number[]>()
  const depthsOf = (tag: string) =>
    depths.get(tag.toLowerCase()) ?? depths.set(tag.toLowerCase(), []).get(tag.toLowerCase())!
  let consumed = 0
  let element: Element
  let tagCursor = 0
  let name = { start: 0, end: 0 }

  function textUpTo(end: number): void {
    if (end > consumed) nodes.push({ kind: 'text', text: source.slice(consumed, end), start: consumed })
    consumed = end
  }

  function finishStartTag(end: number): void {
    textUpTo(element.start)
    element.tail = source.slice(tagCursor, end + 1)
    nodes.push(element)
    consumed = end + 1
  }

  const tokenizer = new Tokenizer(
    { decodeEntities: false, recognizeSelfClosing: true },
    {
      onopentagname(start, end) {
        element = {
          kind: 'element',
          name: source.slice(start, end),
          start: start - 1,
          attributes: [],
          tail: '',
          children: [],
        }
        tagCursor = end
      },
      onattribname(start, end) {
        name = { start, end }
      },
      onattribend(quote, endIndex) {
        const end = quote === QuoteType.NoValue ? name.end : endIndex
        const quoteLength = quote === QuoteType.Single || quote === QuoteType.Double ? 1 : 0
        const valueStart = name.end + /^[\s=]*/.exec(source.slice(name.end, end))![0].length + quoteLength
        element.attributes.push({
          name: source.slice(name.start, name.end),
          value: source.slice(valueStart, end - quoteLength),
          valueStart,
          quote: quote === QuoteType.Single ? "'" : '"',
          space: source.slice(tagCursor, name.start),
          raw: source.slice(tagCursor, end),
        })
        tagCursor = end
      },
      onopentagend(end) {
        finishStartTag(end)
        depthsOf(element.name).push(open.push({ element, index: nodes.length }) - 1)
      },
      onselfclosingtag: finishStartTag,
      onclosetag(start, end) {
        const depth = depthsOf(source.slice(start, end)).at(-1)
        const tagEnd = source.indexOf('>', end) + 1
        if (depth === undefined || tagEnd === 0) return
        const entry = open[depth]!
        for (const ended of open.splice(depth)) depthsOf(ended.element.name).pop()
        textUpTo(source.lastIndexOf('<', start))
        entry.element.children = nodes.splice(entry.index)
        entry.element.endTag = source.slice(consumed, tagEnd)
        consumed = tagEnd
      },
      oncomment(start, end) {
        // Each comment is a node of its own, since its first character may ask for special treatment.
        if (!source.startsWith('<!--', start - 4) || start - 4 < consumed) return
        textUpTo(start - 4)
        textUpTo(Math.min(end + 1, source.length))
      },
      onattribdata: ignore,
      onattribentity: ignore,
      oncdata: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onprocessinginstruction: ignore,
      ontext: ignore,
      ontextentity: ignore,
    },
  )
  tokenizer.write(masked(source))
  tokenizer.end()
  textUpTo(source.length)
  return nodes
}
