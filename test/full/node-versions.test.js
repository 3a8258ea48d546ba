// What rests on Node's own workings, again on the other versions that we support. They come from conda-forge.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { childEnv, repo } from '../support/p.js'
import { condaPrograms } from './support/conda.js'

const PARTS = [
  'adapters/contract',
  'adapters/newest',
  'test/load/',
  'test/services/',
  'late-routes',
  'bootstrap/again',
  'serve/reloading',
]

for (const major of [20, 22, 24, 26].filter(each => each !== Number.parseInt(process.versions.node, 10))) {
  test(`the adapters, the loader and the stand-ins pass on Node ${major}`, t => {
    const folder = condaPrograms(`node${major}`)
    const env = childEnv({ PATH: folder + delimiter + process.env.PATH })
    const { status, stdout, stderr } = spawnSync(join(folder, 'node'), ['scripts/test.js', ...PARTS], {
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

test("a Worker's bindings work on a Node that wrangler supports", () => {
  const program = join(condaPrograms('node24'), 'node')
  const { status, stdout } = spawnSync(program, ['--test', '--test-reporter=tap', 'test/full/workers.test.js'], {
    cwd: repo,
    env: childEnv(),
    encoding: 'utf8',
  })
  assert.deepEqual([status, /^# skipped 0$/m.test(stdout)], [0, true], stdout)
})
