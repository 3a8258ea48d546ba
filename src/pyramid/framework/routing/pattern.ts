import { messageOf, type Place } from '../../../base/index.ts'
import type { PathPart } from '../../../model/index.ts'
import { ConfigurationError } from '../configuration/errors.ts'
import { readConstraint } from './constraint.ts'

export type Part = Exclude<PathPart, { kind: 'optional' }>

const NAME = /^[\p{L}_$][\p{L}\p{N}_$]*$/u

/** Express's `/:id?`, `/:path+`, `/:path*` and `/:id(\d+)`, and the first of them with braces. */
const COLON_MODIFIER = /^[^{]*?\/:([A-Za-z_]\w*)([?+*](?=\/|$)|\()/
const BRACE_MODIFIER = /\{([A-Za-z_]\w*)(?::[^{}]*)?\}(\?)(?=\/|$)/
const INSTEAD: Record<string, (name: string) => string> = {
  '?': name => `No placeholder is optional: add one route with {${name}} and one without.`,
  '+': name => `Write {${name}:.+} to take several segments.`,
  '*': name => `Write *${name} at the end to take the rest of the path.`,
  '(': name => `Write a regular expression as {${name}:\\d+}.`,
}

/** Reads `/text`, `{name}`, `{name:regex}`, a whole segment `:name`, and a final `*rest`. */
export function parsePattern(pattern: string, place: Place | null): Part[] {
  function refuse(problem: string, remedy: string): never {
    throw new ConfigurationError(`The pattern ${JSON.stringify(pattern)} ${problem}.`, { place, remedy })
  }
  const parts: Part[] = []
  const names = new Set<string>()
  function claim(name: string): string {
    if (!NAME.test(name) || name === '__proto__') {
      refuse(`has a placeholder named "${name}"`, 'Use letters, digits and _, as in {id} or {id:\\d+}.')
    }
    if (names.has(name)) refuse(`uses the name "${name}" twice`, 'Give each placeholder its own name.')
    names.add(name)
    return name
  }

  const [, modified, modifier] = COLON_MODIFIER.exec(pattern) ?? BRACE_MODIFIER.exec(pattern) ?? []
  if (modifier)
    refuse(`has a ${modifier} after "${modified}", which would match only itself`, INSTEAD[modifier]!(modified!))

  const spelt = pattern.includes('{') ? pattern : pattern.replace(/(?<=\/):([A-Za-z_]\w*)/g, '{$1}')
  const star = /\*(\w*)$/.exec(spelt)
  const body = star ? spelt.slice(0, star.index) : spelt
  for (let at = 0; at < body.length;) {
    const open = body.indexOf('{', at)
    const text = body.slice(at, open === -1 ? undefined : open)
    if (text) parts.push({ kind: 'text', text })
    if (open === -1) break
    const close = closingBrace(body, open)
    if (close === -1) refuse('has a { that is never closed', 'Write a placeholder as {name} or {name:regex}.')
    const [name = '', ...constraint] = body.slice(open + 1, close).split(':')
    const regex = constraint.join(':').replace(/^\^|(?<!\\)\$$/g, '')
    try {
      if (regex) readConstraint(regex)
    } catch (error) {
      refuse(`has a wrong regular expression for "${name}": ${messageOf(error)}`, "It is read as JavaScript's are.")
    }
    parts.push(regex ? { kind: 'param', name: claim(name), regex } : { kind: 'param', name: claim(name) })
    at = close + 1
  }
  if (star && !star[1]) refuse('ends in a * without a name', 'Name what it takes, as in /files/*rest.')
  if (star) parts.push({ kind: 'rest', name: claim(star[1]!) })
  return parts
}

function closingBrace(text: string, open: number): number {
  for (let at = open, depth = 0; at < text.length; at++) {
    if (text[at] === '\\') at++
    else if (text[at] === '{') depth++
    else if (text[at] === '}' && --depth === 0) return at
  }
  return -1
}
