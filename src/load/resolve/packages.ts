import { readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { UserError, messageOf } from '../../base/index.ts'
import { isFile, upwards } from '../../base/files/files.ts'
import { parseSpec, type Spec } from './spec.ts'
import { readSource } from '../../base/files/text-file.ts'

export type PluginKind = 'shells' | 'loaders' | 'adapters'

export interface Manifest {
  name?: string
  version?: string
  type?: string
  main?: string
  types?: string
  typings?: string
  exports?: unknown
  imports?: Record<string, unknown>
  scripts?: Record<string, string>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
  pyramidion?: Partial<Record<PluginKind, Record<string, string>>>
}

export interface Package {
  root: string
  manifest: Manifest
}

const packagesByFolder = new Map<string, Package | undefined>()

/** The package whose `package.json` stands in this very folder. */
export function packageAt(root: string): Package | undefined {
  if (packagesByFolder.has(root)) return packagesByFolder.get(root)
  const file = join(root, 'package.json')
  const found = isFile(file) ? { root, manifest: readManifest(file) } : undefined
  packagesByFolder.set(root, found)
  return found
}

function readManifest(file: string): Manifest {
  try {
    return (JSON.parse(readSource(file)) as Manifest | null) ?? {}
  } catch (error) {
    throw new UserError(`The file is not valid JSON: ${messageOf(error)}`, { place: { file }, remedy: 'Correct it.' })
  }
}

/** The package with the nearest `package.json` above a file. */
export function packageOf(file: string): Package | undefined {
  for (const folder of upwards(dirname(file))) {
    const found = packageAt(folder)
    if (found) return found
  }
  return undefined
}

/** The copy of a package that an import in `from` would get. */
export function installedPackage(name: string, from: string): Package | undefined {
  for (const folder of upwards(dirname(from))) {
    const found = packageAt(join(folder, 'node_modules', name))
    if (found) return found
  }
  return undefined
}

export function dependenciesOf({ manifest }: Package): Record<string, string> {
  return { ...manifest.optionalDependencies, ...manifest.devDependencies, ...manifest.dependencies }
}

/** The package that a bare specifier is in: `@scope/name` for `@scope/name/sub`. */
export function packageNameOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/')
}

/**
 * What the project around `from`, and the packages that it depends on, offer under their `pyramidion` key.
 * Installed packages with `pyramidion` in their name count even when the project does not list them.
 */
export function findPlugins(kind: PluginKind, from: string): Map<string, Spec> {
  const project = packageOf(from)
  const names = new Set([
    ...Object.keys(project ? dependenciesOf(project) : {}),
    ...namedAfterUs(project?.root ?? dirname(from)),
  ])
  const plugins = new Map<string, Spec>()
  for (const offering of [project, ...[...names].map(name => installedPackage(name, from))]) {
    if (!offering) continue
    const file = join(offering.root, 'package.json')
    for (const [name, text] of Object.entries(offering.manifest.pyramidion?.[kind] ?? {})) {
      if (typeof text !== 'string') {
        throw new UserError(`pyramidion.${kind}.${name} is not a spec.`, {
          place: { file },
          remedy: 'Write it as "./file.js#name".',
        })
      }
      if (!plugins.has(name)) plugins.set(name, parseSpec(text, file, { file }))
    }
  }
  return plugins
}

function namedAfterUs(root: string): string[] {
  try {
    return readdirSync(join(root, 'node_modules')).filter(name => name.includes('pyramidion') && !name.startsWith('.'))
  } catch {
    return []
  }
}
