import type { PathPart } from '../../model/index.ts'

/** Joins neighbouring texts and drops empty ones. */
export function tidyShape(parts: PathPart[]): PathPart[] {
  const tidy: PathPart[] = []
  for (const part of parts) {
    const last = tidy.at(-1)
    if (part.kind !== 'text') tidy.push(part)
    else if (last?.kind === 'text') tidy[tidy.length - 1] = { kind: 'text', text: last.text + part.text }
    else if (part.text) tidy.push(part)
  }
  return tidy
}

export function paramNames(parts: PathPart[]): string[] {
  return parts.flatMap(part =>
    part.kind === 'text' ? [] : part.kind === 'optional' ? paramNames(part.parts) : [part.name],
  )
}

// Values that no app would have written into a path, so that only a parameter or a wildcard takes them.
const VALUES = [
  'zq7',
  '7031',
  'zq',
  'ZQ',
  '7',
  '70',
  '703',
  '7031-07-03',
  'f'.repeat(24),
  '70317031-7031-4031-8031-703170317031',
]
const MOST_SAMPLES = 16

function valuesFor(regex: string | undefined): string[] {
  if (regex === undefined) return VALUES.slice(0, 1)
  if (/^[\w-]+(?:\|[\w-]+)*$/.test(regex)) return regex.split('|')
  try {
    const constraint = new RegExp(`^(?:${regex})$`)
    return [VALUES.find(value => constraint.test(value)) ?? VALUES[0]!]
  } catch {
    return VALUES.slice(0, 1)
  }
}

/** Paths that stand for all that a shape takes: with and without each optional part, with a short and a long rest. */
export function samplePaths(parts: PathPart[]): string[] {
  let paths = ['']
  for (const part of parts) {
    let endings: string[]
    if (part.kind === 'text') endings = [part.text]
    else if (part.kind === 'param') endings = valuesFor(part.regex)
    else if (part.kind === 'rest') endings = ['zq7', 'zq7/zq8']
    else endings = [...samplePaths(part.parts), '']
    paths = paths.flatMap(path => endings.map(ending => path + ending)).slice(0, MOST_SAMPLES)
  }
  return paths
}
