// Values to put in place of a path's parameters, in order to ask a matcher about a route.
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
const WORDS = /^(?:\((?:\?:)?)?([\w-]+(?:\|[\w-]+)*)\)?$/
const CLASS_EXAMPLES: Record<string, string> = { d: '1', w: 'a', S: 'a', D: 'a' }

const constraints = new Map<string, RegExp | undefined>()

/** Whether a constraint takes a value. One that JavaScript cannot read is given the benefit of the doubt. */
export function accepts(regex: string, value: string): boolean {
  if (!constraints.has(regex)) {
    try {
      constraints.set(regex, new RegExp(`^(?:${regex})$`))
    } catch {
      constraints.set(regex, undefined)
    }
  }
  return constraints.get(regex)?.test(value) ?? true
}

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

/** The choices of a constraint such as `en|fr`. */
export function wordsOf(regex: string | undefined): string[] | undefined {
  return WORDS.exec(regex ?? '')?.[1]!.split('|')
}

/** At least one value for a parameter with this constraint, the plainest first. */
export function valuesFor(regex: string | undefined): string[] {
  if (regex === undefined) return VALUES
  const fitting = VALUES.filter(value => accepts(regex, value))
  return fitting.length > 0 ? fitting : [exampleOf(regex)]
}
