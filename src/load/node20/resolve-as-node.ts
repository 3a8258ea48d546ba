import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { isInstalled } from '../../base/files/files.ts'
import { isPath } from '../resolve/resolve.ts'
import { runModule } from '../../process/commonjs-loader.ts'

type Resolver = (specifier: string) => string

const resolvers = new Map<string, Resolver>()

/** The URL that Node's own rules for `import` give, if any. */
export function resolveAsNode(specifier: string, parent: string): string | undefined {
  if (specifier.startsWith('node:')) return specifier
  if (isPath(specifier) && isInstalled(parent)) return new URL(specifier, pathToFileURL(parent)).href
  const folder = dirname(parent)
  if (!resolvers.has(folder)) {
    // Only a module in that folder gets Node's resolver for it.
    const { resolve } = runModule('export const { resolve } = import.meta', join(folder, '[resolver].mjs'))
    resolvers.set(folder, resolve as Resolver)
  }
  try {
    return resolvers.get(folder)!(specifier)
  } catch {
    return undefined
  }
}
