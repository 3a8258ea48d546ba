import type { PathPart, Route } from '../../model/index.ts'

const MOST_VARIANTS = 32

/** `{id}` takes one segment, and `{path...}` the rest. */
export const PLACEHOLDER = /\{([^{}/]+?)(\.\.\.)?\}/g

export const placeholdersOf = (path: string): string[] =>
  (path.match(PLACEHOLDER) ?? []).map(whole => whole.slice(1, whole.endsWith('...}') ? -4 : -1))

const restName = (name: string): string => (/^[\p{L}_$]/u.test(name) ? name : 'rest')

function spellPart(part: Exclude<PathPart, { kind: 'optional' }>): string {
  if (part.kind !== 'text') return `{${part.kind === 'rest' ? `${restName(part.name)}...` : part.name}}`
  // Braces in a path's own text are written as a client sends them, so that only placeholders have any.
  return /[{}]/.test(part.text) ? part.text.replace(/[{}]/g, encodeURIComponent) : part.text
}

function spell(parts: PathPart[]): string[] {
  let paths = ['']
  for (const part of parts) {
    if (part.kind === 'optional') {
      const longer = spell(part.parts).flatMap(tail => paths.map(path => path + tail))
      paths = paths.length + longer.length > MOST_VARIANTS ? [paths[0]!, longer.at(-1)!] : [...paths, ...longer]
    } else {
      const text = spellPart(part)
      for (let index = 0; index < paths.length; index++) paths[index] += text
    }
  }
  return paths
}

/** The paths that a route answers, in one spelling for all frameworks: one with and one without each optional part. */
export function pathsOf({ shape, pattern, opaque, origin }: Route): string[] {
  if (!shape) return [origin === 'traversal' ? pattern.replace(/(?<=\/)\*(\w+)/, '{$1...}') : pattern]
  const paths = spell(shape).map(path => (path.startsWith('/') ? path : `/${path}`))
  // A hand-off is one thing, with or without more path after its prefix.
  return paths.length === 1 || opaque ? paths.slice(-1) : [...new Set(paths)]
}

export function constraintOf(parts: PathPart[], name: string): string | undefined {
  for (const part of parts) {
    if (part.kind === 'param' && part.name === name) return part.regex
    const inner = part.kind === 'optional' ? constraintOf(part.parts, name) : undefined
    if (inner !== undefined) return inner
  }
  return undefined
}

/** The same for two ways to write one path: `/books/:id/` and `/books/{slug}`. */
export function pathKey(path: string): string {
  return path.replace(/\{[^/]*?\}|(?<=\/)[:*]\w+/g, '{}').replace(/(?<=.)\/$/, '')
}

/** What follows `root` in a path that is `root` or lies under it. */
export function beneath(root: string, path: string): string | undefined {
  if (root === '/') return path
  const depth = root.split('/').length
  const head = path.split('/', depth).join('/')
  return pathKey(head) === pathKey(root) ? path.slice(head.length) : undefined
}

/** A path comes right before those under it, and fixed segments before placeholders. */
export const sortKey = (path: string): string => path.replaceAll('/', '\0')
