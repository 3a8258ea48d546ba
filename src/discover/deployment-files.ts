// Which files can be deployment files.
import { extname } from 'node:path'
import { findPlugins, type Spec } from '../load/index.ts'

export const DEPLOYMENT_EXTENSIONS = ['.yaml', '.yml', '.json', '.toml', '.ini', '.cfg', '.conf']

/** The loader that another package offers for a file's extension. */
export function loaderPluginFor(file: string): Spec | undefined {
  const extension = extname(file).toLowerCase()
  for (const [name, spec] of findPlugins('loaders', file)) {
    if (name.toLowerCase().replace(/^\.?/, '.') === extension) return spec
  }
  return undefined
}

export const isDeploymentFile = (file: string): boolean =>
  DEPLOYMENT_EXTENSIONS.includes(extname(file).toLowerCase()) || loaderPluginFor(file) !== undefined
