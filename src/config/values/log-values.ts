// The values of logging sections that substitution must treat differently.
import type { KeyPath } from '../formats/parsed.ts'

/** Far more than any handler's arguments need; it keeps a huge value from taking quadratic time. */
const LONGEST_LITERAL = 2000
const FORMAT_KEYS = new Set<unknown>(['format', 'fmt', 'datefmt'])

/** A log format has `%(name)s` fields of its own. */
export function isLogFormat(section: string, path: KeyPath): boolean {
  if (section === 'logging') return path[0] === 'formatters' && FORMAT_KEYS.has(path[2])
  return section.startsWith('formatter_') && FORMAT_KEYS.has(path[0])
}

export function isPythonLiteral(section: string, path: KeyPath): boolean {
  return section.startsWith('handler_') && path.length === 1 && (path[0] === 'args' || path[0] === 'kwargs')
}

/** Whether the start of a Python literal ends inside a string. */
export function isInsideQuotes(start: string): boolean {
  if (start.length > LONGEST_LITERAL) return false
  let quote: string | undefined
  for (let at = 0; at < start.length; at++) {
    const character = start[at]
    if (quote && character === '\\') at++
    else if (character === quote) quote = undefined
    else if (!quote && (character === '"' || character === "'")) quote = character
  }
  return quote !== undefined
}
