// Which files Node cannot run as they are.
import { extname } from 'node:path'
import { compileFunction } from 'node:vm'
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
  return RUNNERS.some(name => name in dependencies) && isFile(file) && hasModuleSyntax(readSource(file))
}

export function runsAsCommonJs(source: string): boolean {
  try {
    compileFunction(source.replace(/^#!/, '//'), ['exports', 'require', 'module', '__filename', '__dirname'])
    return true
  } catch {
    return false
  }
}

/** V8 tells the words of a comment or a string from statements. */
export const hasModuleSyntax = (source: string): boolean =>
  /^\s*(?:import|export)\b/m.test(source) && !runsAsCommonJs(source)

export function isCompiled(file: string): boolean {
  if (/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return true
  if (isInstalled(file) || !['.js', ''].includes(extname(file))) return false
  if (!known.has(file)) known.set(file, isWrittenForBabel(file))
  return known.get(file)!
}
