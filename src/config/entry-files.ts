import { join, relative, sep } from 'node:path'
import { isFile } from '../load/index.ts'

const TYPESCRIPT = ['.ts', '.mts', '.cts', '.tsx']
export const MODULE_EXTENSIONS = [...TYPESCRIPT, '.js', '.mjs', '.cjs', '.jsx']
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

/** The same, but a build gives way to its source, since it may be missing or stale. */
export function sourceModule(path: string, root: string, outDir?: string): string | undefined {
  const inProject = relative(root, stemOf(path))
  const [first = '', ...rest] = inProject.split(sep)
  const isInOutDir = outDir !== undefined && !relative(outDir, path).startsWith('..')
  const built = isInOutDir ? relative(outDir, stemOf(path)) : BUILD_FOLDER.test(first) ? join('.', ...rest) : undefined
  const stems = built === undefined ? [] : ['src', '.', 'source', 'server'].map(folder => join(root, folder, built))
  const inSources = (extensions: string[]): string | undefined =>
    stems
      .flatMap(stem => [
        ...(stem === root ? [] : withExtensions(stem, extensions)),
        ...withExtensions(join(stem, 'index'), extensions),
      ])
      .find(isFile)
  // `lib` holds the sources of many JavaScript projects, so there only TypeScript wins over a file that exists.
  const written =
    first === 'lib'
      ? (existingModule(path) ?? inSources(MODULE_EXTENSIONS))
      : (inSources(MODULE_EXTENSIONS) ?? existingModule(path))
  return inSources(TYPESCRIPT) ?? withExtensions(stemOf(path), TYPESCRIPT).find(isFile) ?? written
}
