import { mkdirSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { project, repo } from '../../support/p.js'
import { condaPrograms } from './conda.js'

export const tools = join(repo, 'test/full/project-tools/node_modules')

/** A Node that strips types, and that the newest tools run on. */
export const recentNode = () =>
  Number.parseInt(process.versions.node, 10) >= 24 ? process.execPath : join(condaPrograms('node24'), 'node')

/** A project with only these packages: a name, or a name and the folder that it stands for. */
export function projectWith(packages, files) {
  const cwd = project(files, { packages: 'none' })
  for (const [name, folder = join(tools, name)] of packages.map(each => [each].flat())) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true })
    symlinkSync(folder, join(cwd, 'node_modules', name), 'junction')
  }
  return cwd
}
