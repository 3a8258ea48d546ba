// Where a package's build lies, and which source each built file came from.
import { existsSync, readdirSync, realpathSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { tsconfigAt } from '../compile/tsconfig.ts'
import { settings } from '../settings.ts'
import { packageOf } from './packages.ts'

export const TYPESCRIPT_EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx']
const SOURCE_FOLDERS = ['src', '.', 'source', 'server']
const NOT_SOURCE = /^(?:\.|(?:node_modules|tests?|__tests__|spec|e2e|scripts|public|static|client|docs|coverage)$)/
const BUILD_FOLDER = /^\.?(dist|build|out|output|lib|compiled|built)([-_.].*)?$/

/** A package's folder, and what its tsconfig says of where it is built from and to. All absolute. */
export interface Layout {
  root: string
  rootDir?: string | undefined
  outDir?: string | undefined
}

const layouts = new Map<string, Layout>()

export const isWithin = (path: string, folder: string): boolean => (path + sep).startsWith(folder + sep)

/** By the first tsconfig that has an `outDir`, from the one that is `named` on. */
export function layoutOf(root: string, named = root === settings.root ? settings.tsconfig : undefined): Layout {
  const key = `${root}\n${named}`
  if (!layouts.has(key)) {
    const paths = [...(named ? [named] : []), join(root, 'tsconfig.json'), join(root, 'tsconfig.build.json')]
    layouts.set(key, {
      root,
      ...paths.reduce<object | undefined>((found, path) => found ?? foldersIn(path, root), undefined),
    })
  }
  return layouts.get(key)!
}

function foldersIn(path: string, root: string): Omit<Layout, 'root'> | undefined {
  try {
    const { rootDir, outDir } = isFile(path) ? tsconfigAt(path).options : {}
    const absolute = (folder: string | undefined): string | undefined => folder && resolve(dirname(path), folder)
    return outDir && !isWithin(root, absolute(outDir)!)
      ? { rootDir: absolute(rootDir), outDir: absolute(outDir) }
      : undefined
  } catch {
    // It is reported if a file has to be compiled by it.
    return undefined
  }
}

/** The `outDir` that a path is in, or else a folder with a name such as `dist`. */
export function buildFolderOf(path: string, { root, outDir }: Layout): string | undefined {
  if (outDir && isWithin(path, outDir)) return outDir
  const [first = ''] = relative(root, path).split(sep)
  return BUILD_FOLDER.test(first) ? join(root, first) : undefined
}

/** Without a `rootDir`, the compiler builds from the folder that holds all the TypeScript, whatever its name. */
function unusualFolders({ root, rootDir, outDir }: Layout): string[] {
  if (rootDir || !outDir || existsSync(join(root, 'src'))) return []
  const folders = readdirSync(root, { withFileTypes: true }).filter(
    each => each.isDirectory() && !NOT_SOURCE.test(each.name),
  )
  return folders.map(({ name }) => join(root, name)).filter(folder => !isWithin(outDir, folder))
}

/** Where the source of a built file may be, less its extension. */
export function sourceStems(path: string, layout: Layout): string[] {
  const folder = buildFolderOf(path, layout)
  if (!folder) return []
  const built = relative(folder, path.replace(/\.[cm]?jsx?$/, ''))
  const folders = [...(layout.rootDir ? [layout.rootDir] : []), ...SOURCE_FOLDERS.map(each => join(layout.root, each))]
  const stemsIn = (each: string): string[] => [...(built ? [join(each, built)] : []), join(each, built, 'index')]
  const isTypeScript = (stem: string): boolean => TYPESCRIPT_EXTENSIONS.some(extension => isFile(stem + extension))
  return [...folders.flatMap(stemsIn), ...unusualFolders(layout).flatMap(stemsIn).filter(isTypeScript)]
}

/** A build may hold a copy of `package.json`, or one with only a `type`. */
export function layoutAround(file: string): Layout | undefined {
  const own = isInstalled(file) ? undefined : packageOf(file)
  if (!own) return undefined
  const layout = layoutOf(own.root)
  const outer = layout.outDir ? undefined : packageOf(own.root)
  return outer && isWithin(own.root, layoutOf(outer.root).outDir ?? '\0') ? layoutOf(outer.root) : layout
}

/** The TypeScript file that the package's tsconfig builds into this path, whether or not it has been built. */
export function sourceOfBuild(path: string): string | undefined {
  const layout = layoutAround(path)
  if (!layout?.outDir || !isWithin(path, layout.outDir)) return undefined
  const found = sourceStems(path, layout)
    .flatMap(stem => TYPESCRIPT_EXTENSIONS.map(extension => stem + extension))
    .find(isFile)
  return found && realpathSync.native(found)
}

/** What an import that led to `file` should get. A build that is itself running keeps to builds. */
export function preferSource(file: string, parent: string): string {
  if (isInstalled(file) || !/\.[cm]?js$/.test(file) || dirname(file) === dirname(parent)) return file
  const source = sourceOfBuild(file)
  return source && !isWithin(parent, layoutAround(parent)?.outDir ?? '\0') ? source : file
}
