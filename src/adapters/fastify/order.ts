// Fastify's router is a tree: the most specific route wins, whenever it was added. This only orders the listing.
import type { Route } from '../../model/index.ts'

/** The kinds of segment, in the order that the router tries them. Any other key is a segment's plain text. */
const [CONSTRAINED, PARAMETER, WILDCARD] = [1, 2, 3]
type Key = string | number

class Branch {
  readonly children = new Map<Key, Branch>()
  readonly routes: Route[] = []
  /** Routes here and below that are not listed yet. */
  unlisted = 0
}

function keysOf(pattern: string): Key[] {
  return pattern
    .replace(/^\*/, '/*')
    .split('/')
    .map(segment => {
      if (/^:[^(.-]*$/.test(segment) && !segment.startsWith('::')) return PARAMETER
      if (segment.replaceAll('::', '').includes(':')) return CONSTRAINED
      return segment.endsWith('*') ? WILDCARD : segment
    })
}

const rank = (key: Key) => (typeof key === 'string' ? 0 : key)
const sharesMethod = (a: Route, b: Route) =>
  a.methods.includes('*') || b.methods.includes('*') || a.methods.some(method => b.methods.includes(method))

/** The routes in the order added, except that each follows those that take some of its requests from it. */
export function inOrderTried(routes: Route[]): Route[] {
  const root = new Branch()
  const places = new Map<Route, { keys: Key[]; branches: Branch[]; index: number }>()
  for (const route of routes) {
    const keys = keysOf(route.pattern)
    const branches = [root]
    for (const key of keys) {
      const { children } = branches.at(-1)!
      if (!children.has(key)) children.set(key, new Branch())
      branches.push(children.get(key)!)
    }
    for (const branch of branches) branch.unlisted++
    branches.at(-1)!.routes.push(route)
    places.set(route, { keys, branches, index: places.size })
  }

  /** Adds to `found` the routes under `branch` that overlap `route` and are tried before it. */
  function findRivals(route: Route, branch: Branch, depth: number, isAhead: boolean, found: Route[]): void {
    if (branch.unlisted === 0) return
    const { keys } = places.get(route)!
    const key = keys[Math.min(depth, keys.length - 1)]!
    if (depth >= keys.length) {
      for (const other of branch.routes) {
        if ((isAhead || other.predicates.length > route.predicates.length) && sharesMethod(route, other))
          found.push(other)
      }
      if (key !== WILDCARD) return
    }
    const overlapping = typeof key === 'string' ? [key, CONSTRAINED, PARAMETER, WILDCARD] : branch.children.keys()
    for (const other of overlapping) {
      const child = branch.children.get(other)
      if (!child || (!isAhead && rank(other) > rank(key))) continue
      const nextDepth = other === WILDCARD ? keys.length : depth + 1
      findRivals(route, child, nextDepth, isAhead || rank(other) < rank(key), found)
    }
  }

  const listed: Route[] = []
  const seen = new Set<Route>()
  function list(route: Route): void {
    if (seen.has(route)) return
    seen.add(route)
    for (const branch of places.get(route)!.branches) branch.unlisted--
    const rivals: Route[] = []
    findRivals(route, root, 0, false, rivals)
    for (const rival of rivals.sort((a, b) => places.get(a)!.index - places.get(b)!.index)) list(rival)
    listed.push(route)
  }
  for (const route of routes) list(route)
  return listed
}
