import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

/** The folder that holds the programs of a package from conda-forge, which is installed on first use. */
export function condaPrograms(name, spec) {
  const prefix = join(process.env.P_TEST_PROGRAMS ?? join(homedir(), '.cache/pyramidion-tests'), name)
  if (!existsSync(join(prefix, 'conda-meta')))
    execFileSync('micromamba', ['create', '--yes', '--quiet', '--prefix', prefix, '--channel', 'conda-forge', spec])
  return join(prefix, 'bin')
}
