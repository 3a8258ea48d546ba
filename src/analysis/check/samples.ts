import { accepts, type Reading, type Segment } from './segments.ts'

const VALUES = [
  'x1',
  '123',
  'abc',
  'ABC',
  '1',
  '12',
  '1234',
  'ab',
  '2024-01-31',
  'a'.repeat(24),
  '123e4567-e89b-42d3-a456-426614174000',
]
const CLASS_EXAMPLES: Record<string, string> = { d: '1', w: 'a', S: 'a', D: 'a' }

/** A value for a constraint that none of the usual ones fits: the first choice of each group, and the fewest repeats. */
function exampleOf(regex: string): string {
  let plain = regex.replace(/^\^|\$$/g, '')
  for (let before = ''; plain !== before;) {
    before = plain
    plain = plain.replace(/(?<!\\)\((?:\?:)?([^()|]*)(?:\|[^()]*)?\)/, '$1')
  }
  return plain
    .split('|')[0]!
    .replace(/(\\.|\[[^\]]+\]|.)(?:\{(\d{1,3})(?:,\d*)?\}|[+*?])?\??/g, (_, atom: string, times = '1') => {
      const one = atom.startsWith('\\')
        ? (CLASS_EXAMPLES[atom[1]!] ?? atom[1]!)
        : ([...'a1Ax-_', atom[1] ?? atom].find(each => accepts(atom, each)) ?? atom)
      return one.repeat(Number(times))
    })
}

function valueOf(part: Segment[number], variant: number): string {
  if (part.kind === 'text') return encodeURI(Buffer.from(part.text).toString()).replace(/[?#]/g, encodeURIComponent)
  if (part.kind === 'rest') return ['x1', 'x1/y2'][variant]!
  const { regex } = part
  const fitting = regex === undefined ? VALUES : VALUES.filter(value => accepts(regex, value))
  return fitting[variant] ?? fitting[0] ?? encodeURI(exampleOf(regex!))
}

/** Paths that a reading should take. The first makes the plainest witness; the others try the edges. */
export function samplePaths(reading: Reading): string[] {
  const [plain = '', other = ''] = [0, 1].map(
    variant => reading.map(segment => segment.map(part => valueOf(part, variant)).join('')).join('/') || '/',
  )
  const edges = [plain.endsWith('/') ? plain.slice(0, -1) : `${plain}/`, plain.toUpperCase()]
  const rest = reading.at(-1)?.at(-1)
  const mayBeEmpty =
    rest?.kind === 'rest' || (rest?.kind === 'param' && rest.regex !== undefined && accepts(rest.regex, ''))
  if (mayBeEmpty) edges.push(plain.slice(0, plain.length - valueOf(rest, 0).length))
  return [...new Set([plain, other, ...edges])].filter(path => path.startsWith('/'))
}
