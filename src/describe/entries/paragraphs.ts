import type { Entry, Paragraph } from '../types.ts'
import { tagged, takeLeadingTags } from './tags.ts'

/** Follows Markdown's code fences line by line; says whether each line is part of one. */
export function fenceTracker(): (line: string) => boolean {
  let fence: string | undefined
  return line => {
    const mark = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1]
    if (fence === undefined) return (fence = mark) !== undefined
    if (mark?.startsWith(fence)) fence = undefined
    return true
  }
}

/** Changes the text outside code spans and fences. */
export function outsideCode(text: string, change: (prose: string) => string): string {
  if (!/[`~]/.test(text)) return change(text)
  return text.replace(/(`+|~{3,})[^]*?\1|((?:[^`~]|~(?!~~))+)/g, (all, _mark, prose?: string) =>
    prose ? change(prose) : all,
  )
}

function splitAtBlankLines(text: string): string[] {
  if (!text.includes('\n')) return text.trim() ? [text] : []
  const inFence = fenceTracker()
  const groups: string[][] = [[]]
  for (const line of text.split('\n')) {
    if (inFence(line) || line.trim()) groups.at(-1)!.push(line)
    else groups.push([])
  }
  return groups.filter(lines => lines.length > 0).map(lines => lines.join('\n').trimEnd())
}

/** A tag that begins a paragraph is that paragraph's; one that begins a heading is its whole section's. */
export function toParagraphs(markdown: string): Paragraph[] {
  if (!markdown.includes('@')) return asWritten(markdown)
  let sections: { depth: number; tags: string[] }[] = []
  return splitAtBlankLines(markdown).map(whole => {
    const heading = /^#{1,6} +/.exec(whole)?.[0] ?? ''
    const [tags, rest] = takeLeadingTags(whole.slice(heading.length))
    const depth = heading.trim().length
    if (depth > 0) sections = [...sections.filter(section => section.depth < depth), { depth, tags }]
    const all = new Set([...sections.flatMap(section => section.tags), ...tags])
    return { text: heading + (tags.length > 0 ? rest.trimStart() : rest), ...tagged([...all]) }
  })
}

/** Paragraphs in which no tag is looked for. */
export const asWritten = (text: string): Paragraph[] =>
  splitAtBlankLines(text).map(part => ({ text: part, tags: [], classes: [] }))

export const joinParagraphs = (paragraphs: Paragraph[]): string => paragraphs.map(({ text }) => text).join('\n\n')

/** The first sentence of the first plain paragraph. */
function summaryOf(paragraphs: Paragraph[]): string {
  const first = paragraphs.find(({ text, classes }) => classes.length === 0 && !/^(?:```|~~~|\|| {4})/.test(text))
  if (!first) return ''
  const [lead = ''] = first.text.replace(/^#+ +(.*)[^]*/, '$1').split(/\n\s*(?:[-*+] |\d+\. |```)/, 1)
  const line = lead.replace(/\s+/g, ' ').trim()
  const end = /(?<!\b(?:e\.g|i\.e|vs|Mr|Ms|Dr|No))[.!?](?= \p{Lu})|。/u.exec(line)
  return end ? line.slice(0, end.index + 1) : line
}

export function setParagraphs(entry: Entry, paragraphs: Paragraph[]): void {
  entry.paragraphs = paragraphs
  entry.doc = joinParagraphs(paragraphs)
  entry.summary = summaryOf(paragraphs)
}

/** After the user's code has changed one of `doc`, `paragraphs` and `summary`, brings the others into line. */
export function reconcile(entry: Entry, before: Pick<Entry, 'doc' | 'summary'>, split: typeof toParagraphs): void {
  const { summary, paragraphs: old } = entry
  if (entry.doc !== before.doc) {
    const fresh = split(entry.doc ?? '')
    // Rewriting the text must not strip a paragraph of the tag that a later filter hides it by.
    const earlier = (text: string, index: number): Paragraph | undefined =>
      old.find(paragraph => paragraph.text === text) ??
      (fresh.length === old.length ? old[index] : old.find(paragraph => text.includes(paragraph.text)))
    const keepTags = (paragraph: Paragraph, index: number): Paragraph =>
      paragraph.tags.length > 0 ? paragraph : { ...paragraph, ...earlier(paragraph.text, index), text: paragraph.text }
    setParagraphs(entry, fresh.map(keepTags))
  } else if (joinParagraphs(old) !== before.doc) setParagraphs(entry, old)
  if (summary !== before.summary) entry.summary = summary
}
