import { PLACEHOLDER } from '../entries/paths.ts'
import type { FormatOptions, Method } from '../types.ts'

// What WADL and OpenAPI share: both name each method, and know one kind of placeholder.

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

export function verbsOf({ name, except = [] }: Method, { restVerbs = USUAL_METHODS }: FormatOptions): string[] {
  return name === '*' ? restVerbs.filter(verb => !except.includes(verb)) : [name]
}

export const toTemplate = (path: string): string =>
  path.replace(/[?#]/g, encodeURIComponent).replace(PLACEHOLDER, '{$1}')
