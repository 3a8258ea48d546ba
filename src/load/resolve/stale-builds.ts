import { existsSync, readdirSync, statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { shortPath } from '../../base/index.ts'
import { loadedFiles } from '../hooks/loaded-files.ts'
import { TYPESCRIPT_EXTENSIONS, buildFolderOf, layoutAround, sourceStems, type Layout } from './builds.ts'

const SOURCE = /(?<!\.(?:d|test|spec|e2e-spec|stories))\.[cm]?[jt]sx?$/
const OUTPUT = /\.(?:[cm]?js|tsbuildinfo)$/
const changedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0

function filesIn(folder: string, wanted: RegExp): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap(entry => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return /^(?:node_modules|__tests__|tests?)$/.test(entry.name) ? [] : filesIn(path, wanted)
    return wanted.test(entry.name) ? [path] : []
  })
}

/** A source that was saved after the last file of the build was written. */
function newerSource(folder: string, loaded: string[], layout: Layout): string | undefined {
  const counterparts = loaded
    .flatMap(file => sourceStems(file, layout))
    .flatMap(stem => TYPESCRIPT_EXTENSIONS.map(extension => stem + extension))
    .filter(isFile)
  // Folders such as `lib` and `build` often hold code that was written there.
  if (counterparts.length === 0 && folder !== layout.outDir && !/^(?:dist|out)$/.test(basename(folder)))
    return undefined
  const from = [layout.rootDir, join(layout.root, 'src')].find(each => each && each !== layout.root && existsSync(each))
  const builtAt = filesIn(folder, OUTPUT).reduce((latest, file) => Math.max(latest, changedAt(file)), 0)
  return [...counterparts, ...(from ? filesIn(from, SOURCE) : [])].find(file => changedAt(file) > builtAt)
}

/** A sentence for each build that has been run and is older than its source. */
export function staleBuilds(): string[] {
  const folders = new Map<string, { layout: Layout; loaded: string[] }>()
  const stale: [built: string, source: string][] = []
  for (const file of loadedFiles().filter(each => !isInstalled(each) && /\.[cm]?js$/.test(each))) {
    const layout = layoutAround(file)
    const folder = layout && buildFolderOf(file, layout)
    const beside = file.replace(/js$/, 'ts')
    if (folder && isFile(file)) {
      if (!folders.has(folder)) folders.set(folder, { layout, loaded: [] })
      folders.get(folder)!.loaded.push(file)
    } else if (stale.length === 0 && isFile(beside) && isFile(file) && changedAt(beside) > changedAt(file)) {
      stale.push([file, beside])
    }
  }
  for (const [folder, { layout, loaded }] of folders) {
    const source = newerSource(folder, loaded, layout)
    if (source) stale.push([loaded[0]!, source])
  }
  return stale.map(
    ([built, source]) =>
      `${shortPath(built)} may be a stale build: ${shortPath(source)} is newer. Build again, or name the source.`,
  )
}
