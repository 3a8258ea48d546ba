import { printable } from '../../../base/index.ts'
import { tagged, tagLabel } from '../../entries/tags.ts'
import type { Document, FormatOptions, Method, Outcome, Param, Tagged } from '../../types.ts'
import {
  factsOf,
  fieldsOf,
  legendOf,
  methodLabel,
  outcomeType,
  paramNotes,
  paramsOf,
  pathLabel,
  statusLabel,
} from '../wording.ts'
import { exampleBlocks, proseOf, toBlocks, type Block, type Run } from './blocks.ts'

/** A heading and what stands under it. The formats that are read from top to bottom are lists of these. */
export interface Section extends Tagged {
  /** 1 for the document, 3 for an endpoint, 4 for a method. */
  level: 1 | 2 | 3 | 4
  title: string
  id?: string | undefined
  method?: string
  blocks: Block[]
}

const plain = (text: string): Run => ({ text: printable(text) })
const code = (text: string): Run => ({ ...plain(text), code: true })
const paragraph = (...runs: Run[]): Block => ({ type: 'paragraph', runs })
const list = (items: Block[][]): Block => ({ type: 'list', start: undefined, items })
const between = (separator: string, runs: Run[]): Run[] =>
  runs.flatMap((run, index) => (index > 0 ? [plain(separator), run] : [run]))

export const tagRuns = ({ tags }: Tagged): Run[] =>
  tags.length > 0 ? [{ ...plain(`[${tags.map(tagLabel).join(', ')}]`), bold: true }] : []

/** Puts `lead` at the start of the first paragraph, or before a block of another kind. */
export function withLead(lead: Run[], separator: string, blocks: Block[]): Block[] {
  const [first, ...rest] = blocks
  if (lead.length === 0) return blocks
  return first?.type === 'paragraph'
    ? [paragraph(...lead, plain(separator), ...first.runs), ...rest]
    : [paragraph(...lead), ...blocks]
}

function field(term: Run[], part: Tagged & { doc: string }, more: Block[] = []): Block[] {
  const blocks = [...withLead(between(' ', [...term, ...tagRuns(part)]), ': ', toBlocks(part.doc)), ...more]
  return part.classes.length > 0 ? [{ type: 'tagged', tags: [], classes: part.classes, blocks }] : blocks
}

function paramField(param: Param): Block[] {
  const notes = [param.type, `in ${param.in}`, ...paramNotes(param)].filter(Boolean).join(', ')
  return field([code(param.name), plain(`(${notes})`)], param)
}

function outcomeField(outcome: Outcome): Block[] {
  const [status, type] = [statusLabel(outcome), outcomeType(outcome)]
  const properties = fieldsOf(outcome).map(each => field([code(each.name), plain(`(${each.type ?? 'any'})`)], each))
  const term = [...(status ? [{ ...plain(status), bold: true }] : []), ...(type ? [code(type)] : [])]
  return field(term, outcome, properties.length > 0 ? [list(properties)] : [])
}

function methodBlocks(method: Method): Block[] {
  const { returns = [], raises = [], examples = [] } = method
  const params = paramsOf(method)
  const titled = (title: string, blocks: Block[], count: number): Block[] =>
    count > 0 ? [{ type: 'heading', runs: [plain(title)] }, ...blocks] : []
  return [
    ...proseOf(method),
    ...factsOf(method).map(([label, values]) => paragraph(plain(`${label}: `), ...between(', ', values.map(code)))),
    ...titled('Parameters', [list(params.map(paramField))], params.length),
    ...titled('Returns', [list(returns.map(outcomeField))], returns.length),
    ...titled('Errors', [list(raises.map(outcomeField))], raises.length),
    ...titled(examples.length > 1 ? 'Examples' : 'Example', examples.flatMap(exampleBlocks), examples.length),
  ]
}

export function outlineOf(document: Document, options: FormatOptions): Section[] {
  const { title, url, endpoints } = document.application
  const section = (
    level: Section['level'],
    heading: string,
    blocks: Block[],
    { tags, classes }: Tagged = tagged(),
  ): Section => ({
    level,
    title: printable(heading),
    tags,
    classes,
    blocks,
  })
  const legend = legendOf(document, options).map(([sign, meaning]) => [paragraph(code(sign), plain(`: ${meaning}`))])
  return [
    section(1, title, url ? [paragraph(plain('Location: '), code(url))] : []),
    section(2, options['endpoints.title'], []),
    ...endpoints.flatMap(endpoint => [
      { ...section(3, pathLabel(endpoint), proseOf(endpoint), endpoint), id: endpoint.id },
      ...endpoint.methods.map(method => ({
        ...section(4, `${methodLabel(method)} ${pathLabel(endpoint)}`, methodBlocks(method), method),
        id: method.id,
        method: methodLabel(method),
      })),
    ]),
    ...(legend.length > 0 ? [section(2, options['legend.title'], [list(legend)])] : []),
  ]
}

/** The ids that some link leads to. */
export function linkedIds(document: Document): Set<string> {
  return new Set(Array.from(JSON.stringify(document).matchAll(/\]\(#([^)\s]+)\)/g), match => match[1]!))
}

/** Joins neighbours of one style, so that their marks do not meet. */
export function mergeRuns(runs: Run[]): Run[] {
  const merged: Run[] = []
  for (const run of runs) {
    const last = merged.at(-1)
    if (last && (['bold', 'italic', 'code', 'href'] as const).every(key => last[key] === run[key]))
      last.text += run.text
    else merged.push({ ...run })
  }
  return merged
}

/** Indents every line but the first. */
export const hang = (text: string, width: number): string => text.replace(/\n(?=.)/g, `\n${' '.repeat(width)}`)
