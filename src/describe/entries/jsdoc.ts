import type { Entry, Paragraph } from '../types.ts'
import { asPlainJsdoc } from './dialects.ts'
import { addParam, parseOutcome, parseParam, PARAM_TAGS } from './fields.ts'
import { fenceTracker, outsideCode, toParagraphs } from './paragraphs.ts'
import { addTags, takeLeadingTags, takeTrailingTags } from './tags.ts'

const RETURNS = new Set(['returns', 'return', 'response'])
const RAISES = new Set(['throws', 'throw', 'raises', 'exception'])
const PROSE = new Set(['description', 'desc', 'remarks', 'summary'])
const TAGS_WITH_VALUE = new Set(['since', 'access', 'version'])
const REFERENCES = /^(?:doc\.)?(?:copy|import)$|^(?:inheritdoc|include)$/
/** These speak of the code, or to another tool. */
const IGNORED = new Set(
  `type template satisfies this async function func method name memberof author override static instance constructor
  class const constant implements extends augments overload typeparam property prop yields route api todo
  privateremarks security openapi swagger ts-ignore ts-expect-error`.split(/\s+/),
)
const GROUPS = new Set(['tags', 'group'])
const SECTIONS = new Set([
  ...GROUPS,
  ...PARAM_TAGS.keys(),
  ...RETURNS,
  ...RAISES,
  ...PROSE,
  ...TAGS_WITH_VALUE,
  ...IGNORED,
])
const FIELD_IN_LINE = /(?<=\S)[ \t]+(?=@(?:param|returns?|throws) )/g
const RESTATES_ROUTE = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) +\/\S*\n\s*/

interface Block {
  /** The block tag in lower case; empty for prose. */
  name: string
  lines: string[]
}

/** Adds what one JSDoc comment says to an entry, and returns its prose. */
export function parseComment(comment: string, entry: Entry): Paragraph[] {
  const written = comment.replace(RESTATES_ROUTE, '')
  if (!written.includes('@')) return toParagraphs(written)
  const text = asPlainJsdoc(written)
  const paragraphs: Paragraph[] = []
  for (const { name, lines } of toBlocks(text, entry)) {
    const body = lines.join('\n').replace(/^\n+/, '').trimEnd()
    if (name === 'summary') paragraphs.unshift(...toParagraphs(body))
    else if (name === '' || PROSE.has(name)) paragraphs.push(...toParagraphs(body))
    else if (name === 'see') paragraphs.push(...toParagraphs(`See ${body}`))
    else if (GROUPS.has(name)) entry.groups.push(...(body.split(' - ')[0]!.match(/[^\s,][^,\n]*/g) ?? []))
    else if (name === 'example') entry.examples.push(body)
    else if (RETURNS.has(name) || RAISES.has(name)) {
      const outcome = parseOutcome(body)
      const isError = RAISES.has(name) || /^[45]/.test(outcome?.status ?? '')
      if (outcome) entry[isError ? 'raises' : 'returns'].push(outcome)
    } else if (PARAM_TAGS.has(name)) addParam(entry, parseParam(body, PARAM_TAGS.get(name), entry))
    else if (TAGS_WITH_VALUE.has(name)) addTags(entry, [body ? `${name}(${body.replace(/\s+/g, ' ')})` : name])
  }
  // Beside its own fields, `req.body` is only their heading.
  if (/\.body\.\w/.test(text) && !/\.body\.body\b/.test(text))
    entry.params = entry.params.filter(param => param.in !== 'body' || param.name !== 'body')
  return paragraphs
}

/** Cuts a comment at its block tags, and gives the entry the tags that are its own. */
function toBlocks(text: string, entry: Entry): Block[] {
  const blocks: Block[] = [{ name: '', lines: [] }]
  const inFence = fenceTracker()
  const lines = outsideCode(text, prose => prose.replace(FIELD_IN_LINE, '\n')).split('\n')
  const prose = (...more: string[]): void => {
    if (blocks.at(-1)!.name === '') blocks.at(-1)!.lines.push(...more)
    else blocks.push({ name: '', lines: more })
  }
  lines.forEach((line, index) => {
    const [, written, rest = ''] = (!inFence(line) && /^ {0,3}@([\w.-]+)(?:[ \t]+|$|(?=\{))(.*)/.exec(line)) || []
    const name = written?.toLowerCase() ?? ''
    const isFenced = written === undefined && inFence('')
    const [tags, after] = isFenced ? [[], line] : takeLeadingTags(line.replace(/^ {1,3}/, ''))
    if (SECTIONS.has(name) || name === 'see' || name === 'example') blocks.push({ name, lines: [rest] })
    else if (REFERENCES.test(name)) {
      // TypeScript has an `@import {Type} from` of its own.
      if (rest && !/^[{*]|\sfrom\s/.test(rest)) prose('', `{@${name} ${rest.trim()}}`, '')
    } else if (tags.length === 0) {
      const [trailing, sentence] = index === 0 ? takeTrailingTags(line) : [[], line]
      addTags(entry, trailing)
      blocks.at(-1)!.lines.push(sentence)
    } else {
      const hasColon = /:\s*$/.test(line.slice(0, line.length - after.length))
      const opensParagraph = hasColon || (after !== '' && !lines[index - 1]?.trim() && name !== 'deprecated')
      if (index === 0 || !opensParagraph) addTags(entry, tags)
      const isNote = index > 0 ? after !== '' || hasColon : name === 'deprecated' && after !== ''
      prose('', isNote ? line.trimStart() : after)
    }
  })
  return blocks
}
