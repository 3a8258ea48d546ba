import type { PathPart } from '../../model/index.ts'
import { tidyShape } from '../common/paths/shape.ts'
import type { WholePath } from '../common/paths/whole-path.ts'

const PARAM = /^:([^{}?]+)(?:\{(.+)\})?(\?)?$/

/** A slash inside a parameter's braces splits nothing. */
function segmentsOf(path: string): string[] {
  return path.includes('{')
    ? Array.from(path.matchAll(/\/((?:\{.*?\}(?=\??(?:\/|$))|[^/])*)/g), match => match[1]!)
    : path.split('/').slice(1)
}

export function parsePath(pattern: string): WholePath {
  const segments = segmentsOf(pattern)
  const slash: PathPart = { kind: 'text', text: '/' }
  let wildcards = 0
  const parts = segments.flatMap((segment, index): PathPart[] => {
    const isLast = index === segments.length - 1
    if (isLast && segment.endsWith('*'))
      return [
        { kind: 'text', text: `/${segment.slice(0, -1)}` },
        { kind: 'rest', name: '*' },
      ]
    if (segment === '*') return [slash, { kind: 'param', name: `wildcard${++wildcards}` }]
    const [, name, regex, optional] = PARAM.exec(segment) ?? []
    if (name === undefined) return [{ kind: 'text', text: `/${segment}` }]
    const value: PathPart =
      regex === '.+' || regex === '.*' ? { kind: 'rest', name } : { kind: 'param', name, ...(regex && { regex }) }
    return optional ? [{ kind: 'optional', parts: [slash, value] }] : [slash, value]
  })
  return { pattern, parts: tidyShape(parts), exact: true }
}

/** What every path that a pattern takes starts with: `/api/*` also takes `/api`, and a constraint may span segments. */
export function startOf(pattern: string): WholePath {
  return parsePath(pattern.replace(/\/[^/]*[*{?].*/, ''))
}

function segmentCovers(outer: string, inner: string): boolean {
  const [, name, regex, optional] = PARAM.exec(outer) ?? []
  const [, innerName, innerRegex, innerOptional] = PARAM.exec(inner) ?? []
  if (innerOptional && !optional) return false
  if (outer === '*') return inner !== ''
  if (name === undefined) return outer === inner
  if (regex === undefined) return inner !== '' && !innerRegex?.includes('.')
  return innerName === undefined ? new RegExp(`^(?:${regex})$`).test(inner) : regex === innerRegex
}

/** Whether the pattern `outer` takes every path that `inner` does. */
export function covers(outer: string, inner: string): boolean {
  if (outer === '/*' || outer === inner) return true
  const outers = segmentsOf(outer)
  const inners = segmentsOf(inner)
  for (const [index, segment] of outers.entries()) {
    const other = inners[index]
    if (index === outers.length - 1 && segment.endsWith('*')) return (other ?? '').startsWith(segment.slice(0, -1))
    if (other === undefined) return segment.endsWith('?')
    if ((index === inners.length - 1 && other.endsWith('*')) || !segmentCovers(segment, other)) return false
  }
  return inners.length === outers.length
}
