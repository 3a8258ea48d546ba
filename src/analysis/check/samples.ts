import { accepts, valuesFor } from '../../model/parameter-values.ts'
import type { Reading, Segment } from './segments.ts'

function valueOf(part: Segment[number], variant: number): string {
  if (part.kind === 'text') return encodeURI(Buffer.from(part.text).toString()).replace(/[?#]/g, encodeURIComponent)
  if (part.kind === 'rest') return ['x1', 'x1/y2'][variant]!
  const values = valuesFor(part.regex)
  return encodeURI(values[variant] ?? values[0]!)
}

function pathOf(reading: Reading, variant: number): string {
  return reading.map(segment => segment.map(part => valueOf(part, variant)).join('')).join('/') || '/'
}

/** The path that makes the plainest witness. */
export const plainPath = (reading: Reading): string => pathOf(reading, 0)

/** Paths that a reading should take. After the plain one, they try the edges. */
export function samplePaths(reading: Reading): string[] {
  const [plain, other] = [plainPath(reading), pathOf(reading, 1)]
  const edges = [plain.endsWith('/') ? plain.slice(0, -1) : `${plain}/`, plain.toUpperCase()]
  const rest = reading.at(-1)?.at(-1)
  const mayBeEmpty =
    rest?.kind === 'rest' || (rest?.kind === 'param' && rest.regex !== undefined && accepts(rest.regex, ''))
  if (mayBeEmpty) edges.push(plain.slice(0, plain.length - valueOf(rest, 0).length))
  return [...new Set([plain, other, ...edges])].filter(path => path.startsWith('/'))
}
