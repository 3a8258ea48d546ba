// The quick suite again, on the other Node versions that we support. They come from conda-forge.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { childEnv, repo } from '../support/p.js'
import { condaPrograms } from './support/conda.js'

for (const major of [20, 22, 24, 26].filter(each => each !== Number.parseInt(process.versions.node, 10))) {
  test(`the suite passes on Node ${major}`, t => {
    const folder = condaPrograms(`node${major}`, `nodejs=${major}`)
    const env = childEnv({ PATH: folder + delimiter + process.env.PATH })
    const { status, stdout, stderr } = spawnSync(join(folder, 'node'), ['scripts/test.js'], {
      cwd: repo,
      env,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    })
    const summary = stdout.slice(stdout.lastIndexOf('ℹ tests'))
    assert.equal(status, 0, summary + stderr)
    t.diagnostic(`${/pass (\d+)/.exec(summary)[1]} tests passed`)
  })
}
