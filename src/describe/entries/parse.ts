import { dirname, resolve } from 'node:path'
import { formatPlace, shortPath } from '../../base/index.ts'
import { findAsset } from '../settings/assets.ts'
import { readText, whyUnreadable } from '../source/read-text.ts'
import type { Comment } from '../source/route-comments.ts'
import type { Entry, Paragraph } from '../types.ts'
import { schemaText, type Draft } from './collect.ts'
import { addParam } from './fields.ts'
import { parseComment } from './jsdoc.ts'
import { outsideCode, setParagraphs, toParagraphs } from './paragraphs.ts'
import { entryFinder, parseReference, rolesAsTags } from './references.ts'
import { mergeOutcomes } from './route-schema.ts'
import { addTags, tagged } from './tags.ts'

const IMPORT =
  /\{@(?:(?:doc\.)?import|include)\s+([^{}]+)\}|(?<=^|\n)@(?:(?:doc\.)?import|include)[ \t]+([^\s{*]+)[ \t]*(?=\n|$)/g
const ARGUMENT = String.raw`((?:[^{}]|\{[^{}]*\})+)`
const COPY = new RegExp(String.raw`\{@(?:(?:doc\.)?copy|inheritdoc)\s+${ARGUMENT}\}`, 'gi')
export const LINK = new RegExp(String.raw`\{@(?:doc\.)?link(?:code|plain)?\s+${ARGUMENT}\}`, 'g')

type Notice = (message: string) => void

export function complain(notice: Notice, { route }: Entry, problem: string): void {
  notice(`${formatPlace(route.site) ?? route.pattern}: ${problem}`)
}

/** The built-in parser: JSDoc, tags, imported files and copied text. */
export function parseDrafts(drafts: Draft[], notice: Notice): void {
  for (const draft of drafts) parseDraft(draft, notice)
  const entries = drafts.map(({ entry }) => entry)
  const copier = new Copier(entries, notice)
  for (const entry of entries) copier.fillIn(entry)
}

function parseDraft({ entry, comments, inherited }: Draft, notice: Notice): void {
  if (comments.length === 0 && !inherited && !entry.route.schema) return
  const parse = (comment: Comment): Paragraph[] => parseComment(expand(comment, entry, notice), entry)
  const paragraphs = comments.flatMap(parse)
  if (inherited) parse(inherited)
  for (const paragraph of toParagraphs(schemaText(entry))) {
    if (!paragraphs.some(({ text }) => text === paragraph.text)) paragraphs.push(paragraph)
  }
  if (entry.route.schema) {
    entry.returns = mergeOutcomes(entry.returns, /^2/)
    entry.raises = mergeOutcomes(entry.raises)
  }
  setParagraphs(entry, paragraphs)
}

/** Writes out the files that a comment imports, and makes its links whole so that they survive being copied. */
function expand({ text, file }: Comment, entry: Entry, notice: Notice, importing: string[] = []): string {
  const withTags = rolesAsTags(text)
  if (!/\{@|@(?:doc\.|import|include)/.test(withTags)) return withTags
  const imported = (name: string): string => {
    const target = findAsset(name, file) ?? resolve(dirname(file), name)
    try {
      if (importing.includes(target)) throw new Error('it imports itself')
      return expand({ text: readText(target).trim(), file: target }, entry, notice, [...importing, target])
    } catch (error) {
      complain(
        notice,
        entry,
        `Cannot import ${shortPath(target)}: ${whyUnreadable(error)}. Correct the name in the comment.`,
      )
      return ''
    }
  }
  const wholeLink = (written: string, argument: string): string => {
    const { method, target, label } = parseReference(argument, entry.path)
    return target.startsWith('/') ? `{@link ${[method, target, label].filter(Boolean).join(' ')}}` : written
  }
  return outsideCode(withTags, prose =>
    prose
      .replace(LINK, wholeLink)
      .replace(IMPORT, (_, inline?: string, block?: string) => imported((inline ?? block!).trim())),
  )
}

class Copier {
  readonly #find: ReturnType<typeof entryFinder>
  readonly #notice: Notice
  readonly #busy = new Set<Entry>()

  constructor(entries: Entry[], notice: Notice) {
    this.#find = entryFinder(entries)
    this.#notice = notice
  }

  fillIn(entry: Entry): void {
    if (!entry.doc.includes('{@')) return
    this.#busy.add(entry)
    setParagraphs(
      entry,
      entry.paragraphs.flatMap(paragraph => this.#withCopies(paragraph, entry)),
    )
    this.#busy.delete(entry)
  }

  #withCopies(paragraph: Paragraph, entry: Entry): Paragraph[] {
    const copied: Paragraph[] = []
    const text = outsideCode(paragraph.text, prose =>
      prose.replace(COPY, (_, argument: string) => {
        copied.push(...this.#copy(argument, entry, paragraph.tags))
        return ''
      }),
    )
    return text.trim() ? [{ ...paragraph, text: text.trimEnd() }, ...copied] : copied
  }

  /** Copies the source's fields, and returns its prose. All of it gets the tags of the paragraph that asked. */
  #copy(argument: string, entry: Entry, tags: string[]): Paragraph[] {
    const source = this.#find(parseReference(argument, entry.path))
    if (!source || this.#busy.has(source)) {
      const why = source ? 'the copies go round in a circle' : 'the app has no such endpoint'
      complain(this.#notice, entry, `Cannot copy the text of "${argument}": ${why}. Correct the comment.`)
      return []
    }
    this.fillIn(source)
    const clone = <Part extends Paragraph | Entry['params'][0] | Entry['returns'][0]>(part: Part): Part => {
      const copy = { ...part, ...tagged(part.tags) }
      addTags(copy, tags)
      return copy
    }
    for (const param of source.params) addParam(entry, clone(param))
    entry.returns.push(...source.returns.map(clone))
    entry.raises.push(...source.raises.map(clone))
    if (tags.length === 0) entry.examples.push(...source.examples)
    return source.paragraphs.map(clone)
  }
}
