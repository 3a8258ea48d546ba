import { readFileSync } from 'node:fs'
import { basename, dirname, extname, join, relative, sep } from 'node:path'
import { pathOf } from '../base/index.ts'

const SOURCE_FOLDERS = new Set(['src', 'lib', 'dist', 'build'])
const packageNames = new Map<string, string | undefined>()

function packageNameIn(folder: string): string | undefined {
  if (!packageNames.has(folder)) {
    try {
      packageNames.set(folder, JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trimStart()).name)
    } catch {
      packageNames.set(folder, undefined)
    }
  }
  return packageNames.get(folder)
}

/** `shop.views.cart` for `src/views/cart.ts` in the package `shop`, and the same for its build. */
export function loggerNameOf(fileOrUrl: string): string {
  const file = pathOf(fileOrUrl)
  const stem = basename(file, extname(file))
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const name = packageNameIn(folder)
    if (name) {
      const parts = relative(folder, dirname(file)).split(sep).filter(Boolean)
      while (SOURCE_FOLDERS.has(parts[0]!)) parts.shift()
      return [name, ...parts, ...(stem === 'index' ? [] : [stem])].join('.')
    }
    if (dirname(folder) === folder) return stem
  }
}
