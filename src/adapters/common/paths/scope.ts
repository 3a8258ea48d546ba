import { ROOT, type WholePath } from './whole-path.ts'

export type Params = Record<string, unknown>

/** How far a request has come: the part of its path that is left, and the parameters of the mounts so far. */
export interface Position {
  path: string
  params: Params
}

/** Something besides the path that a request must have. */
export interface Condition {
  text: string
  holds(headers: Record<string, string>): boolean
  headers?: Record<string, string> | undefined
}

/** One place where a router or an app is mounted. A router that is mounted twice has two. */
export interface Scope {
  parent: Scope | undefined
  path: WholePath
  /** Its own and its ancestors'. */
  conditions: Condition[]
  /** Takes a request from the parent into this scope, by the framework's own matcher. */
  enter(outside: Position): Position | undefined
}

export function rootScope(): Scope {
  return { parent: undefined, path: ROOT, conditions: [], enter: position => position }
}

export function encloses(outer: Scope, inner: Scope | undefined): boolean {
  while (inner && inner !== outer) inner = inner.parent
  return inner === outer
}

/** Where one path gets to in each scope. */
export function locator(path: string): (scope: Scope) => Position | undefined {
  const known = new Map<Scope, Position | undefined>()
  return function positionIn(scope) {
    if (!known.has(scope)) {
      const outside = scope.parent ? positionIn(scope.parent) : { path, params: {} }
      known.set(scope, outside && scope.enter(outside))
    }
    return known.get(scope)
  }
}

export function hostCondition(host: unknown, matches: (host: string) => boolean): Condition {
  const example: unknown = [host].flat()[0]
  return {
    text: `host = ${[host].flat().join(', ')}`,
    holds: headers => matches(headers.host ?? ''),
    headers: typeof example === 'string' ? { host: example.replaceAll('*', 'www') } : undefined,
  }
}
