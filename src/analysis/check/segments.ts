// A route's path as segments, for telling which routes could overlap. Only the real matcher says that they do.
import type { PathPart } from '../../model/index.ts'
import { accepts, wordsOf } from '../../model/parameter-values.ts'

type Plain = Exclude<PathPart, { kind: 'optional' }>
export type Segment = Plain[]
/** One way to read a path: with each optional part there or not, and each choice of words made. */
export type Reading = Segment[]

const MOST_READINGS = 32

/** `undefined` if there are too many to go through. */
export function readingsOf(shape: PathPart[]): Reading[] | undefined {
  const flat = expand(shape)
  return flat && flat.map(split)
}

function expand(parts: PathPart[]): Plain[][] | undefined {
  let all: Plain[][] = [[]]
  for (const part of parts) {
    const choices = choicesOf(part)
    if (!choices || all.length * choices.length > MOST_READINGS) return undefined
    if (choices.length === 1) for (const head of all) head.push(...choices[0]!)
    else all = all.flatMap(head => choices.map(choice => [...head, ...choice]))
  }
  return all
}

function choicesOf(part: PathPart): Plain[][] | undefined {
  if (part.kind === 'optional') return expand(part.parts)?.concat([[]])
  const words = part.kind === 'param' ? wordsOf(part.regex) : undefined
  return words?.map(text => [{ kind: 'text', text }]) ?? [[part]]
}

function split(parts: Plain[]): Reading {
  const segments: Segment[] = [[]]
  for (const part of parts) {
    if (part.kind !== 'text') {
      segments.at(-1)!.push(part)
      continue
    }
    for (const [index, text] of part.text.split('/').entries()) {
      if (index > 0) segments.push([])
      if (text) segments.at(-1)!.push({ kind: 'text', text })
    }
  }
  return segments
}

/** `undefined` if the segment has a parameter. */
export function textOf(segment: Segment): string | undefined {
  let text = ''
  for (const part of segment) {
    if (part.kind !== 'text') return undefined
    text += part.text
  }
  return text
}

const spansSlashes = (part: Plain): boolean =>
  part.kind === 'rest' ||
  (part.kind === 'param' &&
    part.regex !== undefined &&
    (part.regex.replace(/\[\^[^\]]*\]/g, '').includes('/') || accepts(part.regex, 'a/7')))

export const isOpen = (segment: Segment): boolean => segment.some(spansSlashes)

export const signatureOf = (segment: Segment): string =>
  segment
    .map(part => (part.kind === 'text' ? part.text : part.kind === 'rest' ? '\0*' : `\0${part.regex ?? ''}\0`))
    .join('')

const takesAnySegment = (part: Plain): boolean =>
  part.kind === 'param' && (part.regex === undefined || /^\[\^\\?\/\][+*]\??$/.test(part.regex))
const takesAnything = (part: Plain): boolean =>
  part.kind === 'rest' || (part.kind === 'param' && /^\.[+*]\??$/.test(part.regex ?? ''))

/**
 * Whether `wide` takes every value of `narrow`'s parameters, given that it takes one URL of `narrow`. This is what
 * lets a few confirmed requests stand for all.
 */
export function coversParameters(wide: Reading, narrow: Reading): boolean {
  for (const [index, segment] of narrow.entries()) {
    const other = wide[index] ?? []
    const last = other.at(-1)
    if (last && takesAnything(last) && index === wide.length - 1) {
      const head = textOf(other.slice(0, -1))
      return (
        head === '' ||
        textOf(segment) !== undefined ||
        (segment[0]?.kind === 'text' && !!head && segment[0].text.startsWith(head))
      )
    }
    if (isOpen(other) && signatureOf(other) !== signatureOf(segment))
      return narrow.slice(index).every(each => textOf(each) !== undefined)
    if (textOf(segment) !== undefined || signatureOf(other) === signatureOf(segment)) continue
    if (isOpen(segment) || other.length !== 1 || !takesAnySegment(other[0]!)) return false
  }
  return true
}
