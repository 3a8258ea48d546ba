import type { Matchdict } from '../../../http/index.ts'
import { restoreSlashes, splitPath } from '../../../http/path.ts'
import { readConstraint, type Node } from './constraint.ts'
import { linearMatcher } from './linear-matcher.ts'
import type { Part } from './pattern.ts'

/** Takes a decoded path. */
export type Matcher = (path: string) => Matchdict | null

/** The engine's own matcher is quicker, and is used while it cannot need more steps than this. */
const BACKTRACKING_STEPS = 50_000

const sourceOf = (part: Exclude<Part, { kind: 'text' }>): string =>
  part.kind === 'rest' ? '[^]*' : (part.regex ?? '[^/]+')

export function matcherFor(parts: Part[]): Matcher {
  const placeholders = parts.filter(part => part.kind !== 'text')
  if (placeholders.length === 0) {
    const text = parts.map(part => (part.kind === 'text' ? part.text : '')).join('')
    return path => (path === text ? {} : null)
  }

  const constraints = placeholders.map(part => readConstraint(sourceOf(part)))
  const source = parts.map(part =>
    part.kind === 'text' ? part.text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&') : `(${sourceOf(part)})`,
  )
  const regex = new RegExp(`^${source.join('')}$`, constraints.some(each => each.isUnicode) ? 'u' : '')
  let nextGroup = 1
  const groups = constraints.map(each => (nextGroup += each.groups + 1) - each.groups - 1)
  const inOrder = constraints.map((_, index) => index)
  const degree = degreeOf(parts)
  const longest = degree <= 1 ? Infinity : BACKTRACKING_STEPS ** (1 / degree)
  const linear = longest === Infinity ? undefined : linearMatcherFor(parts)

  return path => {
    const isLong = linear !== undefined && path.length > longest
    const found = isLong ? linear(path) : regex.exec(path)
    if (found === null) return null
    const matchdict: Matchdict = {}
    for (let index = 0; index < placeholders.length; index++) {
      const { kind, name } = placeholders[index]!
      const text = found[(isLong ? inOrder : groups)[index]!]!
      matchdict[name] = kind === 'rest' ? splitPath(text) : restoreSlashes(text)
    }
    return matchdict
  }
}

/** A slash that no earlier placeholder can take has one place in the path, so backtracking starts afresh after it. */
function degreeOf(parts: Part[]): number {
  let [worst, degree, crossed] = [0, 0, false]
  for (const part of parts) {
    if (part.kind === 'text') {
      if (!crossed && part.text.includes('/')) degree = 0
    } else {
      const constraint = readConstraint(sourceOf(part))
      crossed ||= constraint.takesSlash
      degree += constraint.degree
      // Several ways to fill one segment multiply with those of the next.
      crossed ||= degree > 1
      worst = Math.max(worst, degree)
    }
  }
  return worst
}

function linearMatcherFor(parts: Part[]): ReturnType<typeof linearMatcher> {
  const nodes: Node[] = []
  let index = 0
  for (const part of parts) {
    const node = part.kind === 'text' ? part : readConstraint(sourceOf(part)).tree
    if (!node) return undefined
    nodes.push(part.kind === 'text' ? node : { kind: 'capture', node, index: index++ })
  }
  return linearMatcher({ kind: 'sequence', nodes })
}
