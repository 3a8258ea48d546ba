import type { PathPart } from '../../../model/index.ts'
import { tidyShape } from './shape.ts'

export interface WholePath {
  /** In the framework's spelling; empty at the root. */
  pattern: string
  /** When not `exact`, these are only how the path starts. */
  parts: PathPart[]
  exact: boolean
  /** The first of the paths that it was joined from to start with a word. */
  lacksSlash?: string | undefined
}

export const ROOT: WholePath = { pattern: '', parts: [], exact: true }

function decoded(text: string): PathPart {
  if (!text.includes('%')) return { kind: 'text', text }
  try {
    return { kind: 'text', text: decodeURI(text) }
  } catch {
    return { kind: 'text', text }
  }
}

export function literalPath(text: string): WholePath {
  return { pattern: text, parts: tidyShape([decoded(text)]), exact: true }
}

export function regexPath(regex: RegExp): WholePath {
  const start = regex.source.includes('|') ? '' : (/^\^((?:(?:\\[/.]|[\w-])(?![?*{]))*)/.exec(regex.source)?.[1] ?? '')
  return { pattern: String(regex), parts: tidyShape([decoded(start.replaceAll('\\', ''))]), exact: false }
}

/** Only words and whole-segment parameters, as most paths are. Every syntax reads those alike. */
const IS_SIMPLE = /^(?:\/(?::[a-zA-Z]\w*|[\w-]+))+$/

function parseSimplePath(pattern: string): WholePath {
  const parts = pattern
    .split(/:(\w+)/)
    .map((text, index): PathPart => (index % 2 ? { kind: 'param', name: text } : { kind: 'text', text }))
  return { pattern, parts: tidyShape(parts), exact: true }
}

const OLD_TOKEN = /([/.])?:(\w+)(?:\(((?:\\.|[^\\()])*)\))?([?*+])?|(\(\.\*\)|\*)|\\(\W)|([()?+[\]{}|^$\\])|([^])/g

/** The syntax of path-to-regexp up to 6: `:id(\d+)`, `:page?`, `*`. Anything else of a regular expression ends it. */
export function parseOldPath(pattern: string): WholePath {
  if (IS_SIMPLE.test(pattern)) return parseSimplePath(pattern)
  const parts: PathPart[] = []
  let unnamed = 0
  let exact = true
  for (const [, lead = '', name, regex, modifier, wildcard, escaped, special, plain] of pattern.matchAll(OLD_TOKEN)) {
    if (special) {
      // The operator may apply to the character before it.
      if ('?+{'.includes(special)) parts.pop()
      exact = false
      break
    }
    if (name) {
      const takesSlashes = modifier === '*' || modifier === '+' || /^(?:\.?\*|\.\+)$/.test(regex ?? '')
      const value: PathPart = takesSlashes ? { kind: 'rest', name } : { kind: 'param', name, ...(regex && { regex }) }
      const both = tidyShape([decoded(lead), value])
      parts.push(...(modifier === '?' ? [{ kind: 'optional', parts: both } as const] : both))
    } else parts.push(wildcard ? { kind: 'rest', name: String(unnamed++) } : { kind: 'text', text: escaped ?? plain! })
  }
  return { pattern, parts: tidyShape(parts).map(part => (part.kind === 'text' ? decoded(part.text) : part)), exact }
}

const NEW_TOKEN = /([:*])(?:"((?:\\.|[^"\\])*)"|([$\p{ID_Continue}]+))|([{}])|\\([^])|([^:*{}\\]+)/gu

/** The syntax of path-to-regexp 8: `:id`, `*rest`, `{/optional}`. */
export function parseNewPath(pattern: string): WholePath {
  if (IS_SIMPLE.test(pattern)) return parseSimplePath(pattern)
  const groups: PathPart[][] = [[]]
  for (const [, sigil, quoted, name, brace, escaped, plain] of pattern.matchAll(NEW_TOKEN)) {
    if (brace === '{') groups.push([])
    else if (brace && groups.length > 1) {
      const parts = tidyShape(groups.pop()!)
      groups.at(-1)!.push({ kind: 'optional', parts })
    } else if (sigil) groups.at(-1)!.push({ kind: sigil === ':' ? 'param' : 'rest', name: quoted ?? name! })
    else groups.at(-1)!.push(decoded(escaped ?? plain ?? brace!))
  }
  return { pattern, parts: tidyShape(groups[0]!), exact: true }
}

/** A path as the start of others, so without a closing slash. */
export function asPrefix(path: WholePath): WholePath {
  const last = path.parts.at(-1)
  if (!path.exact || last?.kind !== 'text' || !last.text.endsWith('/')) return path
  const parts = tidyShape([...path.parts.slice(0, -1), { kind: 'text', text: last.text.replace(/\/+$/, '') }])
  return { pattern: path.pattern.replace(/\/+$/, ''), parts, exact: true }
}

export function joinPaths(prefix: WholePath, path: WholePath): WholePath {
  const lacksSlash = prefix.lacksSlash ?? /^\w.*/s.exec(path.pattern)?.[0]
  return lacksSlash ? { ...joined(prefix, path), lacksSlash } : joined(prefix, path)
}

function joined(prefix: WholePath, path: WholePath): WholePath {
  if (!prefix.pattern) return path
  if (path.pattern === '/' || !path.pattern) return prefix
  const slash = /^[{(]?\.?\*/.test(path.pattern) ? '/' : ''
  const pattern = prefix.pattern + slash + path.pattern
  if (!prefix.exact) return { ...prefix, pattern }
  return {
    pattern,
    parts: tidyShape([...prefix.parts, { kind: 'text', text: slash }, ...path.parts]),
    exact: path.exact,
  }
}

/** Whether it takes every path, as `*` does. */
export function isEverything({ parts, exact }: WholePath): boolean {
  return exact && parts.every(takesEverything)
}

function takesEverything(part: PathPart): boolean {
  if (part.kind === 'optional') return part.parts.every(takesEverything)
  return part.kind === 'rest' || (part.kind === 'text' && part.text === '/')
}

export function hasWildcard(parts: PathPart[]): boolean {
  return parts.some(part => part.kind === 'rest' || (part.kind === 'optional' && hasWildcard(part.parts)))
}
