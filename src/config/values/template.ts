import { UserError, type Place } from '../../base/index.ts'
import { DEEPEST_NESTING } from '../limits.ts'

/** Literal text, `%(name)s`, or `${NAME}` with its fallback. */
export type Piece = string | { key: string } | { variable: string; fallback?: Piece[] }

const SPECIAL = /%%|\$\$\{|%\(([^()\n]{1,256})\)s|\$\{([A-Za-z_]\w{0,255})(\}|:-)|[{}]/g

/** Splits a value into its pieces. A `%` or `$` that starts no reference is itself. */
export function parseTemplate(text: string, place: Place): Piece[] {
  const top: Piece[] = []
  // The fallbacks that are open, each with the literal braces that it has yet to close.
  const open: { pieces: Piece[]; braces: number; variable: string }[] = []
  let end = 0
  for (const match of text.matchAll(SPECIAL)) {
    const [written, key, variable, ending] = match
    const fallback = open.at(-1)
    const pieces = fallback?.pieces ?? top
    if (match.index > end) pieces.push(text.slice(end, match.index))
    end = match.index + written.length
    if (key !== undefined) pieces.push({ key })
    else if (variable !== undefined && ending === '}') pieces.push({ variable })
    else if (variable !== undefined) {
      if (open.push({ pieces: [], braces: 0, variable }) > DEEPEST_NESTING) {
        throw new UserError(`Fallbacks are nested deeper than the limit of ${DEEPEST_NESTING}.`, {
          place,
          remedy: 'Use fewer.',
        })
      }
      pieces.push({ variable, fallback: open.at(-1)!.pieces })
    } else if (written === '}' && fallback?.braces === 0) open.pop()
    else {
      if (fallback && written !== '%%') fallback.braces += written === '}' ? -1 : 1
      pieces.push(written.length > 1 ? written.slice(1) : written)
    }
  }
  if (open[0]) {
    throw new UserError(`\${${open[0].variable}:-… has no closing brace.`, {
      place,
      remedy: 'Close it, or write $${ for a literal ${.',
    })
  }
  if (end < text.length) top.push(text.slice(end))
  return top
}
