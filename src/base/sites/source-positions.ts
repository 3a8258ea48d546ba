import { findSourceMap, type SourceMap } from 'node:module'
import { fileURLToPath } from 'node:url'
import { shared } from '../keys.ts'

/** A position with all its parts known. */
export interface Site {
  readonly file: string
  readonly line: number
  readonly column: number
}

/** The loader fills this in, since it holds the source maps of what it compiled. */
export const sourceMapping: { originalOf?: (generated: Site) => Site | undefined } = shared('sourceMapping', () => ({}))

export function pathOf(fileOrUrl: string): string {
  return fileOrUrl.startsWith('file:') ? fileURLToPath(fileOrUrl) : fileOrUrl
}

let last: { file: string; path: string; map: SourceMap | undefined } | undefined

/** Where a position in running code (a path or a `file:` URL, counted from 1) stands in the user's source. */
export function originalSite(fileOrUrl: string, line: number, column: number): Site {
  // Places come file by file, and looking a file up costs more than all the rest.
  if (last?.file !== fileOrUrl) last = { file: fileOrUrl, path: pathOf(fileOrUrl), map: findSourceMap(fileOrUrl) }
  const generated = { file: last.path, line, column }
  const original = sourceMapping.originalOf?.(generated)
  if (original) return original
  const entry = last.map?.findEntry(line - 1, column - 1)
  if (!entry || !('originalSource' in entry) || !entry.originalSource) return generated
  return { file: pathOf(entry.originalSource), line: entry.originalLine + 1, column: entry.originalColumn + 1 }
}
