import { join, relative, sep } from 'node:path'
import { TYPESCRIPT_EXTENSIONS as TYPESCRIPT, isFile, sourceStems, type Layout } from '../load/index.ts'

export const MODULE_EXTENSIONS = [...TYPESCRIPT, '.js', '.mjs', '.cjs', '.jsx']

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
export function sourceModule(path: string, layout: Layout): string | undefined {
  const stems = sourceStems(path, layout)
  const source = (extensions: string[]): string | undefined =>
    stems.flatMap(stem => withExtensions(stem, extensions)).find(isFile)
  const typescript = source(TYPESCRIPT) ?? withExtensions(stemOf(path), TYPESCRIPT).find(isFile)
  // `lib` holds the sources of many JavaScript projects, so there only TypeScript wins over a file that exists.
  const isInLib = relative(layout.root, path).split(sep)[0] === 'lib'
  return typescript ?? (isInLib ? existingModule(path) : undefined) ?? source(MODULE_EXTENSIONS) ?? existingModule(path)
}
