// Which files Node cannot run as they are.
import { extname } from 'node:path'
import { isFile, isInstalled } from '../../base/files/files.ts'
import { dependenciesOf, packageOf } from '../resolve/packages.ts'
import { readSource } from '../../base/files/text-file.ts'

/** Each runs `import` and `export` as CommonJS, so their users mix those with `require` and `__dirname`. */
const RUNNERS = ['@babel/node', '@babel/register', '@babel/cli', 'babel-cli', 'babel-register', 'esm', 'sucrase']
const known = new Map<string, boolean>()

function isWrittenForBabel(file: string): boolean {
  const project = packageOf(file)
  if (!project || project.manifest.type === 'module') return false
  const dependencies = dependenciesOf(project)
  return (
    RUNNERS.some(name => name in dependencies) && isFile(file) && /^(?:import|export)[\s{*]/m.test(readSource(file))
  )
}

export function isCompiled(file: string): boolean {
  if (/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return true
  if (isInstalled(file) || !['.js', ''].includes(extname(file))) return false
  if (!known.has(file)) known.set(file, isWrittenForBabel(file))
  return known.get(file)!
}
