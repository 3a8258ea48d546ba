// Babel's plug-ins are not run, but one of them changes what `require` gives, and so has to be known.
import { join } from 'node:path'
import { requireEntry } from '../../base/entries.ts'
import { isFile } from '../../base/files/files.ts'
import { readSource } from '../../base/files/text-file.ts'
import { packageOf, type Package } from '../resolve/packages.ts'
import type * as Reader from './babel-config-reader.entry.ts'

export interface BabelConfig {
  plugins?: unknown
  env?: Record<string, BabelConfig | undefined>
}

const FILES = ['.babelrc', '.babelrc.json', 'babel.config.json']
const PLUGIN = /^(?:babel-plugin-)?add-module-exports$/
const configs = new Map<Package, (BabelConfig | undefined)[]>()

function configsOf(project: Package): (BabelConfig | undefined)[] {
  if (!configs.has(project)) {
    const read = FILES.map(name => join(project.root, name))
      .filter(isFile)
      .map(path => readSource(path))
      .filter(text => text.includes('add-module-exports'))
      .map(text => requireEntry<typeof Reader>('babel-config-reader').parseBabelConfig(text))
    configs.set(project, [...read, (project.manifest as { babel?: BabelConfig }).babel])
  }
  return configs.get(project)!
}

/** How the project has `add-module-exports`, if it does: `keep-default` stands for its option `addDefaultProperty`. */
export function addedModuleExportsOf(file: string): 'replace' | 'keep-default' | undefined {
  const project = packageOf(file)
  const env = process.env.BABEL_ENV || process.env.NODE_ENV || 'development'
  const plugin = (project ? configsOf(project) : [])
    .flatMap(config => [config?.env?.[env]?.plugins, config?.plugins].flat())
    .map(entry => [entry].flat() as [unknown, { addDefaultProperty?: boolean }?])
    .find(([name]) => PLUGIN.test(String(name)))
  return plugin && (plugin[1]?.addDefaultProperty ? 'keep-default' : 'replace')
}
