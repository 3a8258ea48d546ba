import { decodeEntities, escapeHtml, isAttributeName } from '../../values.ts'
import { repr, toHtml, toText } from '../writing.ts'
import { edited, entriesOf, isNothing, isText, Markup } from '../data.ts'
import { named, type Callable } from '../keywords.ts'
import { percentFormat } from './formatting.ts'
import { strip, TEXT_EDITS } from './methods.ts'
import { urlize } from './urlize.ts'

function truncate(value: unknown, length = 255, cutsWords = false, end = '...', leeway = 5): unknown {
  return edited(value, (text, added) => {
    const chars = [...text]
    if (chars.length <= length + leeway) return text
    const kept = chars.slice(0, length - end.length).join('')
    return (cutsWords || !kept.includes(' ') ? kept : kept.slice(0, kept.lastIndexOf(' '))) + added(end)
  })
}

function indent(value: unknown, width: number | string = 4, first = false, blank = false): unknown {
  return edited(value, (text, added) => {
    const margin = typeof width === 'number' ? ' '.repeat(width) : added(width)
    const indents = (line: string, index: number): boolean => (index === 0 ? first : blank || line !== '')
    return text
      .split('\n')
      .map((line, index) => (indents(line, index) ? margin + line : line))
      .join('\n')
  })
}

function wordwrap(value: unknown, width = 79, cutsWords = true, newline = '\n'): string {
  const line = new RegExp(String.raw`\S.{0,${width - 1}}(?<=\S)(?=\s|$)|\S${cutsWords ? `{${width}}` : '+'}`, 'gu')
  return toText(value)
    .split(/\r?\n/)
    .flatMap(paragraph => paragraph.match(line) ?? '')
    .join(newline)
}

function urlencode(value: unknown): string {
  const encode = (part: unknown): string =>
    encodeURIComponent(toText(part)).replace(/[!'()*]/g, char => `%${char.charCodeAt(0).toString(16).toUpperCase()}`)
  if (typeof value !== 'object' || isText(value)) return encode(value).replaceAll('%2F', '/')
  return entriesOf(value)
    .map(pair => pair.map(encode).join('=').replaceAll('%20', '+'))
    .join('&')
}

function xmlattr(mapping: unknown, leadingSpace = true): Markup {
  const written = entriesOf(mapping).flatMap(([name, value]) => {
    if (!isAttributeName(name)) throw new Error(`${JSON.stringify(name)} cannot be the name of an attribute.`)
    return isNothing(value) ? [] : ` ${name}="${escapeHtml(toText(value))}"`
  })
  return new Markup(written.join('').slice(leadingSpace ? 0 : 1))
}

/** Safe in a script, and in an attribute with single quotes. */
function tojson(value: unknown, spaces?: number): Markup {
  const json = JSON.stringify(
    value ?? null,
    (_, inner) => (inner instanceof Map ? Object.fromEntries(inner) : inner),
    spaces,
  )
  return new Markup(json.replace(/[<>&']/g, char => `\\u00${char.charCodeAt(0).toString(16)}`))
}

function striptags(value: unknown): string {
  const text = toText(value).replace(/<!--[^]*?(?:-->|$)|<[^<>]*>/g, '')
  return decodeEntities(text.replace(/\s+/g, ' ').trim())
}

const escape: Callable = value => new Markup(toHtml(value))

export const TEXT_FILTERS: Record<string, Callable> = {
  ...TEXT_EDITS,
  e: escape,
  escape,
  forceescape: value => new Markup(escapeHtml(toText(value))),
  format: (pattern, ...args) => percentFormat(pattern, args),
  indent: named('width first blank', indent),
  pprint: value => repr(value),
  safe: value => new Markup(toText(value)),
  string: value => edited(value, text => text),
  striptags,
  tojson: named('indent', tojson),
  trim: named('chars', strip),
  truncate: named('length killwords end leeway', truncate),
  urlencode,
  urlize: named('trim_url_limit nofollow target rel extra_schemes', urlize),
  wordcount: value => toText(value).match(/[\p{L}\p{N}_]+/gu)?.length ?? 0,
  wordwrap: named('width break_long_words wrapstring', wordwrap),
  xmlattr: named('autospace', xmlattr),
}
