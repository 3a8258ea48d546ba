import { join, relative, sep } from 'node:path'
import { isFile } from '../load/index.ts'

const TYPESCRIPT = ['.ts', '.mts', '.cts', '.tsx']
export const MODULE_EXTENSIONS = [...TYPESCRIPT, '.js', '.mjs', '.cjs', '.jsx']
const SOURCE_FOLDERS = ['src', '.', 'source', 'server']
const BUILD_FOLDER = /^\.?(dist|build|out|output|lib|compiled|built)([-_.].*)?$/

const stemOf = (path: string): string => path.replace(/\.[cm]?jsx?$/, '')
const withExtensions = (stem: string, extensions: string[]): string[] => extensions.map(extension => stem + extension)

/** The module at a path that may lack its extension, name a folder, or say `.js` for `.ts`. */
export function existingModule(path: string): string | undefined {
  const indexes = withExtensions(join(path, 'index'), MODULE_EXTENSIONS)
  return [
    path,
    ...withExtensions(path, MODULE_EXTENSIONS),
    ...withExtensions(stemOf(path), TYPESCRIPT),
    ...indexes,
  ].find(isFile)
}

/** A project's folder, and what its `tsconfig.json` says of where it is built from and to. All absolute. */
export interface Layout {
  root: string
  rootDir?: string | undefined
  outDir?: string | undefined
}

/** The same, but a build gives way to its source, since it may be missing or stale. */
export function sourceModule(path: string, layout: Layout): string | undefined {
  const stems = sourceStems(stemOf(path), layout)
  const source = (extensions: string[]): string | undefined =>
    stems.flatMap(stem => withExtensions(stem, extensions)).find(isFile)
  const typescript = source(TYPESCRIPT) ?? withExtensions(stemOf(path), TYPESCRIPT).find(isFile)
  // `lib` holds the sources of many JavaScript projects, so there only TypeScript wins over a file that exists.
  const isInLib = relative(layout.root, path).split(sep)[0] === 'lib'
  return typescript ?? (isInLib ? existingModule(path) : undefined) ?? source(MODULE_EXTENSIONS) ?? existingModule(path)
}

/** Where the source of a built file may be, less its extension. */
function sourceStems(stem: string, { root, rootDir, outDir }: Layout): string[] {
  const [first = ''] = relative(root, stem).split(sep)
  const isInOutDir = outDir !== undefined && outDir !== root && !relative(outDir, stem).startsWith('..')
  if (!isInOutDir && !BUILD_FOLDER.test(first)) return []
  const built = relative(isInOutDir ? outDir : join(root, first), stem)
  const folders = [...(rootDir ? [rootDir] : []), ...SOURCE_FOLDERS.map(folder => join(root, folder))]
  return folders.flatMap(folder => [...(built ? [join(folder, built)] : []), join(folder, built, 'index')])
}
