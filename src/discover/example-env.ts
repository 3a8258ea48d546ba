// The file of example settings that a project ships in place of its `.env`.
import { dirname, join } from 'node:path'
import { upwards } from '../base/files/files.ts'
import { isFile, packageOf, readSource } from '../load/index.ts'
import { namesIn } from './missing-file.ts'

const ENV = /(?:^|[._-])env(?:[._-]|$)/i
const EXAMPLE = /example|sample|template|\b(?:dist|defaults?|tpl|tmpl|env\.env)\b/i
const CODE = /\.(?:[cm]?[jt]sx?|json|md|ya?ml|sh)(?:\.|$)/
/** For another stage or another way to run, so taken only for want of a plainer one. */
const ELSEWHERE = /test|prod|stag|docker|\bci\b|e2e/i

function examplesIn(folder: string): string[] {
  const names = namesIn(folder).filter(
    name => ENV.test(name) && EXAMPLE.test(name) && !CODE.test(name) && isFile(join(folder, name)),
  )
  const readme = join(folder, 'README.md')
  const instructions = names.length > 1 && isFile(readme) ? readSource(readme) : ''
  const rank = (name: string): number[] => [Number(ELSEWHERE.test(name)), instructions.indexOf(name) >>> 0, name.length]
  const compare = (a: string, b: string): number =>
    rank(a)
      .map((each, index) => each - rank(b)[index]!)
      .find(Boolean) ?? 0
  return names.toSorted(compare).map(name => join(folder, name))
}

/** Beside the entry or deployment file, in its package, or at the root of the repository that holds that. */
export function exampleEnvFile(file: string): string | undefined {
  const root = packageOf(file)?.root ?? dirname(file)
  const repository = [...upwards(root)].find(folder => namesIn(folder).includes('.git'))
  const folders = [
    root,
    dirname(file),
    ...['config', 'env', 'src/config'].map(name => join(root, name)),
    repository ?? [],
  ]
  return folders.flat().flatMap(examplesIn)[0]
}

/** Whether a path is one that an app would read its own settings from. */
export const isEnvFileName = (path: string): boolean =>
  /(?:^|[\\/.])env(?:\.(?!local$|vault$|keys$|[cm]?[jt]s$|json$|node$)\w+)?$/.test(path) &&
  /\.env/.test(path) &&
  !/[\\/]node_modules[\\/]/.test(path)
