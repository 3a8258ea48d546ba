import { statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Place } from '../../../base/index.ts'
import { resolveAsset } from '../../../index.ts'

const DOTTED = /^(\.*)([\p{L}\p{N}_$@-][\p{L}\p{N}_$@.-]*)?(?::([\p{L}\p{N}_$.]+))?$/u
const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs']

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file'
  } catch {
    return undefined
  }
}

export const isFile = (path: string): boolean => kindOf(path) === 'file'

const moduleAt = (path: string): string | undefined =>
  [path, join(path, 'index')].flatMap(stem => EXTENSIONS.map(extension => stem + extension)).find(isFile)

interface Dotted {
  /** The folders that the names may start in. */
  bases: string[]
  names: string[]
  /** The package that it begins with. */
  packageName?: string
  /** What follows a colon. */
  attribute: string | undefined
}

/** One leading dot is the file's folder, each further dot its parent, and without any the first name is a package. */
function parse(text: string, place: Place): Dotted | undefined {
  const [, dots, rest = '', attribute] = DOTTED.exec(text) ?? []
  if (
    dots === undefined ||
    EXTENSIONS.some(extension => rest.endsWith(extension) && isFile(join(dirname(place.file), text)))
  ) {
    return undefined
  }
  const names = rest.split('.').filter(Boolean)
  if (dots) return { bases: [join(dirname(place.file), '../'.repeat(dots.length - 1))], names, attribute }
  const [packageName = '', ...inner] = names
  try {
    const root = resolveAsset(`${packageName}:`, { from: place })
    return { bases: [root, join(root, 'src')], names: inner, packageName, attribute }
  } catch {
    // Loading it will say that it is not installed, or find it by an alias.
    return { bases: [], names: inner, packageName, attribute }
  }
}

/** `.views.home` as the spec `/…/views.ts#home`. The longest run of names that is a file is the module. */
export function specOf(text: string, place: Place): string {
  const dotted = parse(text, place)
  if (!dotted) return text
  const { bases, names, packageName, attribute } = dotted
  const spec = (module: string, inner: string[]): string => {
    const name = [...inner, attribute].filter(Boolean).join('.')
    return name ? `${module}#${name}` : module
  }
  for (let length = names.length; length > 0; length--) {
    const file = bases.map(base => moduleAt(join(base, ...names.slice(0, length)))).find(Boolean)
    if (file) return spec(file, names.slice(length))
  }
  if (packageName !== undefined) return spec(packageName, names)
  const index = moduleAt(join(bases[0]!, 'index'))
  if (index && names.length < 2) return spec(index, names)
  // Nothing is there, so name what was most likely meant, for the error.
  const length = attribute || names.length < 2 ? names.length : names.length - 1
  return spec(join(bases[0]!, ...names.slice(0, length)), names.slice(length))
}

/** The folder that `.`, `.admin`, `./admin` or a package's name stands for, if there is one. */
export function folderOf(text: string, place: Place): string | undefined {
  const dotted = parse(text, place)
  if (dotted) return dotted.bases.map(base => join(base, ...dotted.names)).find(path => kindOf(path) === 'folder')
  const [, name, inner = ''] = /^((?:@[^/]+\/)?[^./\\][^/:]+)(?:[/:](.*))?$/.exec(text) ?? []
  try {
    const path = resolveAsset(name ? `${name}:${inner}` : text, { from: place })
    return kindOf(path) === 'folder' ? path : undefined
  } catch {
    return undefined
  }
}
