import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

export const CONDA_PACKAGES = {
  actionlint: 'actionlint',
  mongodb: 'mongodb',
  ...Object.fromEntries([20, 22, 24, 26].map(major => [`node${major}`, `nodejs=${major}`])),
}

/** The folder that holds the programs of a package from conda-forge, which is installed on first use. */
export function condaPrograms(name) {
  const prefix = join(process.env.P_TEST_PROGRAMS ?? join(homedir(), '.cache/pyramidion-tests'), name)
  const flags = ['--yes', '--quiet', '--prefix', prefix, '--channel', 'conda-forge']
  if (!existsSync(join(prefix, 'conda-meta'))) execFileSync('micromamba', ['create', ...flags, CONDA_PACKAGES[name]])
  return join(prefix, 'bin')
}
