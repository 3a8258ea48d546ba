// Maps are read only when a position is asked for, so that loading an app does not pay for them.
import { SourceMap, type SourceMapPayload } from 'node:module'
import { dirname, resolve } from 'node:path'
import { pathOf, sourceMapping, type Site } from '../../base/index.ts'
import { isCompiled } from './compiled-files.ts'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { isWatchedByTools } from '../../process/node-flags.ts'
import { rewriteFrames } from '../../process/stack-format.ts'
import type { Shift } from './types/edits.ts'
import { reports } from '../hooks/loaded-files.ts'
import { readSource } from '../../base/files/text-file.ts'

/** `shifts` are for text that was added to the source before it was compiled. */
type Pass = { map: SourceMap; shifts: Shift[] }

const parsed = new Map<string, Pass[]>()

function mapsOf(file: string): Pass[] {
  let maps = parsed.get(file)
  if (maps) return maps
  reports.catchUp?.()
  const texts = isCompiled(file) ? reports.maps.get(file) : isInstalled(file) ? [] : mapsOfBuild(file)
  maps = (texts ?? []).map(text => {
    const payload = JSON.parse(text) as SourceMapPayload & { x_shifts?: Shift[] }
    return { map: new SourceMap(payload), shifts: payload.x_shifts ?? [] }
  })
  if (texts) parsed.set(file, maps)
  return maps
}

/** The map that the user's own build left beside or inside a file. */
function mapsOfBuild(file: string): string[] {
  try {
    const link = /\/\/# sourceMappingURL=(\S+)\s*$/.exec(readSource(file))?.[1]
    if (!link) return []
    const inline = /^data:.*?base64,(.*)/.exec(link)?.[1]
    const mapFile = inline ? file : resolve(dirname(file), decodeURIComponent(link))
    const map = JSON.parse(inline ? Buffer.from(inline, 'base64').toString() : readSource(mapFile)) as SourceMapPayload
    const sources = map.sources.map(source => resolve(dirname(mapFile), map.sourceRoot ?? '', pathOf(source)))
    return [JSON.stringify({ ...map, sources })]
  } catch {
    return []
  }
}

function originalOf(generated: Site): Site | undefined {
  let site: Site | undefined
  for (const { map, shifts } of mapsOf(generated.file)) {
    const { line, column } = site ?? generated
    const entry = map.findEntry(line - 1, column - 1)
    if (!('originalLine' in entry) || entry.originalLine === undefined) return undefined
    const file = isCompiled(generated.file) ? generated.file : entry.originalSource
    const before = shifts.filter(([row, end]) => row === entry.originalLine && end <= entry.originalColumn)
    const added = before.reduce((sum, shift) => sum + shift[2], 0)
    site = { file, line: entry.originalLine + 1, column: entry.originalColumn - added + 1 }
  }
  return site && (site.file === generated.file || exists(site.file)) ? site : undefined
}

const existing = new Set<string>()
const exists = (file: string): boolean => existing.has(file) || (isFile(file) && !!existing.add(file))

function mappedFrame(frame: NodeJS.CallSite): string {
  const text = String(frame)
  const [file, line, column] = [frame.getFileName(), frame.getLineNumber(), frame.getColumnNumber()]
  if (!file || !line || !column || file.startsWith('node:')) return text
  const site = originalOf({ file: pathOf(file), line, column })
  return site ? text.replace(`${file}:${line}:${column}`, () => `${site.file}:${site.line}:${site.column}`) : text
}

export function installSourceMaps(): void {
  sourceMapping.originalOf = originalOf
  if (process.sourceMapsEnabled && isWatchedByTools()) return
  rewriteFrames(mappedFrame)
}
