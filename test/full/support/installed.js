import { join } from 'node:path'
import { QUICKLY, emptyProject, pack, run } from '../../support/installing.js'

/** Packs the present build, installs it in an empty project, and gives the path of its command. */
export async function installedBin() {
  const cwd = emptyProject()
  await run(cwd, 'npm', 'install', (await pack()).tarball, ...QUICKLY)
  return join(cwd, 'node_modules/pyramidion/bin/p.js')
}
