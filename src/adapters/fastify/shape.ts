import type { PathPart } from '../../model/index.ts'
import { tidyShape } from '../common/paths/shape.ts'

const OPTIONAL_END = /(\/:[^/()]*)\?(\/?)$/

function closingParenthesis(pattern: string, opening: number): number {
  let depth = 0
  for (let at = opening; at < pattern.length; at++) {
    if (pattern[at] === '\\') at++
    else if (pattern[at] === '(') depth++
    else if (pattern[at] === ')' && --depth === 0) return at
  }
  return pattern.length
}

function partsOf(pattern: string): PathPart[] {
  const parts: PathPart[] = []
  const token = /::|\*|:([^/(.-]*)|[^:*]+/y
  for (let match; (match = token.exec(pattern));) {
    const [text, name] = match
    if (text === '*') parts.push({ kind: 'rest', name: '*' })
    else if (name === undefined) parts.push({ kind: 'text', text: text === '::' ? ':' : text })
    else if (pattern[token.lastIndex] !== '(') parts.push({ kind: 'param', name })
    else {
      const closing = closingParenthesis(pattern, token.lastIndex)
      parts.push({ kind: 'param', name, regex: pattern.slice(token.lastIndex + 1, closing).replace(/^\^|\$$/g, '') })
      token.lastIndex = closing + 1
    }
  }
  return tidyShape(parts)
}

/** A pattern of find-my-way's in parts. */
export function shapeOf(pattern: string): PathPart[] {
  if (pattern === '*') return partsOf('/*')
  const optional = OPTIONAL_END.exec(pattern)
  if (!optional) return partsOf(pattern)
  const [, last, slash] = optional
  const start = pattern.slice(0, optional.index)
  // Without its parameter `/:page?` is still `/`.
  if (!start && !slash) return [...partsOf('/'), { kind: 'optional', parts: partsOf(last!.slice(1)) }]
  return [...partsOf(start), { kind: 'optional', parts: partsOf(last!) }, ...partsOf(slash!)]
}
