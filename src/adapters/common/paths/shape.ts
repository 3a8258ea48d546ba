import type { PathPart } from '../../../model/index.ts'
import { valuesFor, wordsOf } from '../../../model/parameter-values.ts'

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

const MOST_SAMPLES = 16

/** Paths that stand for all that a shape takes: with and without each optional part, with a short and a long rest. */
export function samplePaths(parts: PathPart[]): string[] {
  let paths = ['']
  for (const part of parts) {
    let endings: string[]
    if (part.kind === 'text') endings = [part.text]
    else if (part.kind === 'param') endings = wordsOf(part.regex) ?? valuesFor(part.regex).slice(0, 1)
    else if (part.kind === 'rest') endings = ['x1', 'x1/y2']
    else endings = [...samplePaths(part.parts), '']
    paths = paths.flatMap(path => endings.map(ending => path + ending)).slice(0, MOST_SAMPLES)
  }
  return paths
}
