import type { Matchdict } from '../../../http/index.ts'
import { encodeLiteral, encodePath, encodeSegment } from '../../../http/encode.ts'
import { readConstraint } from './constraint.ts'
import type { Part } from './pattern.ts'

/** The percent-encoded path that a pattern gives for these values. `owner` names the pattern in an error. */
export function generatePath(parts: Part[], params: Matchdict, owner: string): string {
  let path = ''
  for (const part of parts) {
    if (part.kind === 'text') {
      path += encodeLiteral(part.text)
      continue
    }
    const value = params[part.name]
    if (value === undefined || value === null)
      throw new TypeError(`A URL for ${owner} needs a value for "${part.name}".`)
    if (part.kind === 'rest') path += Array.isArray(value) ? value.map(encodeSegment).join('/') : encodePath(value)
    else path += keepsSlashes(part.regex, String(value)) ? encodePath(value) : encodeSegment(value)
  }
  return path
}

function keepsSlashes(regex: string | undefined, value: string): boolean {
  if (regex === undefined || !value.includes('/')) return false
  return new RegExp(`^(?:${regex})$`, readConstraint(regex).isUnicode ? 'u' : '').test(value)
}
