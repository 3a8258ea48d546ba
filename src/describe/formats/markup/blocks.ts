import { Marked, type MarkedToken, type Token } from 'marked'
import { printableLines } from '../../../base/index.ts'
import { joinParagraphs } from '../../entries/paragraphs.ts'
import type { Paragraph, Tagged, Text } from '../../types.ts'

/** A stretch of text in one style. `text` is literal: each format escapes it in its own way. */
export interface Run {
  text: string
  bold?: boolean
  italic?: boolean
  code?: boolean
  /** Always safe to follow. */
  href?: string | undefined
}

export type Block =
  | { type: 'paragraph'; runs: Run[] }
  | { type: 'heading'; runs: Run[] }
  | { type: 'code'; language: string; text: string }
  | { type: 'list'; start: number | undefined; items: Block[][] }
  | { type: 'quote'; blocks: Block[] }
  | { type: 'table'; rows: Run[][][] }
  | ({ type: 'tagged'; blocks: Block[] } & Tagged)

// Without these two rules, HTML in a comment is read as the text that it is.
const markdown = new Marked({ tokenizer: { html: () => undefined, tag: () => undefined } })
const SAFE_LINK = /^(?:https?:\/\/|mailto:|[#/]|\.\.?\/|[\w-]+(?:[./#?][^:]*)?$)/i
const NO_MARKUP = /^\p{L}[\p{L}\d ,.'?!;-]*$/u

const percentEncode = (char: string): string => Buffer.from(char).toString('hex').toUpperCase().replace(/../g, '%$&')

function linkTarget(href: string): string | undefined {
  return SAFE_LINK.test(href) ? href.replace(/\p{Surrogate}/gu, '').replace(/[\s<>()`"\\]/g, percentEncode) : undefined
}

function toRuns(tokens: Token[], style: Omit<Run, 'text'> = {}): Run[] {
  return (tokens as MarkedToken[]).flatMap((token): Run[] => {
    switch (token.type) {
      case 'strong':
        return toRuns(token.tokens, { ...style, bold: true })
      case 'em':
        return toRuns(token.tokens, { ...style, italic: true })
      case 'codespan':
        return [{ ...style, text: token.text, code: true }]
      case 'link':
      case 'image': {
        // An image would be fetched from elsewhere, so it is a link to one.
        const linked = { ...style, href: linkTarget(token.href) }
        return token.tokens.length > 0 ? toRuns(token.tokens, linked) : [{ ...linked, text: token.href }]
      }
      case 'br':
        return [{ ...style, text: ' ' }]
      case 'escape':
        return [{ ...style, text: token.text }]
      default:
        return token.type === 'text' && token.tokens
          ? toRuns(token.tokens, style)
          : [{ ...style, text: token.raw.replace(/\s+/g, ' ') }]
    }
  })
}

function convert(tokens: Token[]): Block[] {
  return (tokens as MarkedToken[]).flatMap((token): Block[] => {
    switch (token.type) {
      case 'paragraph':
      case 'text':
      case 'heading':
        return [{ type: token.type === 'heading' ? 'heading' : 'paragraph', runs: toRuns(token.tokens ?? [token]) }]
      case 'code':
        return [{ type: 'code', language: /^[\w+-]*/.exec(token.lang ?? '')![0], text: token.text }]
      case 'list':
        return [
          {
            type: 'list',
            start: token.ordered ? Number(token.start) : undefined,
            items: token.items.map(item => convert(item.tokens)),
          },
        ]
      case 'blockquote':
        return [{ type: 'quote', blocks: convert(token.tokens) }]
      case 'table':
        return [{ type: 'table', rows: [token.header, ...token.rows].map(row => row.map(cell => toRuns(cell.tokens))) }]
      default:
        return []
    }
  })
}

export function toBlocks(text: string): Block[] {
  if (NO_MARKUP.test(text)) return [{ type: 'paragraph', runs: [{ text }] }]
  return text ? convert(markdown.lexer(printableLines(text))) : []
}

/** An endpoint's or a method's prose, with each stretch of tagged paragraphs set apart. */
export function proseOf({ doc = '', paragraphs }: Text): Block[] {
  // A document filter may have changed either; `doc` is what it sees first.
  if (!paragraphs || joinParagraphs(paragraphs) !== doc) return toBlocks(doc)
  const stretches: Paragraph[][] = []
  for (const paragraph of paragraphs) {
    if (stretches.at(-1)?.[0]!.classes.join() === paragraph.classes.join()) stretches.at(-1)!.push(paragraph)
    else stretches.push([paragraph])
  }
  return stretches.flatMap((stretch): Block[] => {
    const { tags, classes } = stretch[0]!
    const blocks = toBlocks(joinParagraphs(stretch))
    return classes.length > 0 ? [{ type: 'tagged', tags, classes, blocks }] : blocks
  })
}

/** An example is code, unless it has fences of its own. */
export function exampleBlocks(example: string): Block[] {
  const [, caption = '', code = ''] = /^(?:<caption>(.*?)<\/caption>\s*)?([^]*)/.exec(example)!
  const blocks: Block[] = /^\s*(?:```|~~~)/m.test(code)
    ? toBlocks(code)
    : [{ type: 'code', language: '', text: printableLines(code) }]
  return [...toBlocks(caption), ...blocks]
}
