import type { Tagged } from '../types.ts'

const TAG = /@([A-Za-z][A-Za-z\d_-]*(?:\([^)\n]*\))?)(?=[\s,:]|$)/g
const LEADING_TAGS = new RegExp(`^(?:${TAG.source}[ \\t,]*)+(?::[ \\t]*|-[ \\t]+)?`)
const TRAILING_TAGS = new RegExp(`(?<=[.!?])(?:[ ,]+${TAG.source})+$`)

export const slug = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '')

export const classOf = (tag: string): string => `doc-${slug(tag)}`

export const tagged = (tags?: string[]): Tagged =>
  tags?.length ? { tags: [...tags], classes: tags.map(classOf) } : { tags: [], classes: [] }

export function addTags(target: Tagged, tags: string[]): void {
  for (const tag of tags) {
    if (target.classes.includes(classOf(tag))) continue
    target.tags.push(tag)
    target.classes.push(classOf(tag))
  }
}

/** `deprecated` is had by `@deprecated` and by `@deprecated(1.3)`. */
export function hasTag({ tags, classes }: Tagged, name: string): boolean {
  const wanted = name.startsWith('doc-') ? name : classOf(name)
  return classes.includes(wanted) || tags.some(tag => classOf(tag.replace(/\(.*/, '')) === wanted)
}

/** `deprecated(1.3)` as a reader should see it: `deprecated 1.3`. */
export const tagLabel = (tag: string): string =>
  tag.replace(/^[^(]+/, name => name.toLowerCase()).replace(/\((.*)\)/, ' $1')

function take(pattern: RegExp, text: string): [tags: string[], rest: string] {
  const match = text.includes('@') ? pattern.exec(text) : null
  return match ? [Array.from(match[0].matchAll(TAG), tag => tag[1]!), text.replace(pattern, '')] : [[], text]
}

export const takeLeadingTags = (text: string) => take(LEADING_TAGS, text)

/** Only after the end of a sentence, so that `Write to @support` keeps its last word. */
export const takeTrailingTags = (text: string) => take(TRAILING_TAGS, text)

/** From a type, such as `boolean, @internal`. */
export function takeAllTags(text: string): [tags: string[], rest: string] {
  if (!text.includes('@')) return [[], text.trim()]
  const rest = text.replace(TAG, '').replace(/^[\s,]+|[\s,]+$/g, '')
  return [Array.from(text.matchAll(TAG), tag => tag[1]!), rest]
}
