// The manual's job for GitHub Actions, as it is written there.
import assert from 'node:assert/strict'
import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { parse } from 'yaml'
import { stepsOf } from '../support/doc-examples.js'
import { bin, childEnv, project, repo, write } from '../support/p.js'
import { condaPrograms } from './support/conda.js'

const WORKFLOW = '.github/workflows/routes.yml'
const steps = stepsOf(readFileSync(join(repo, 'docs/guides/gate-a-pull-request.md'), 'utf8'))
const files = Object.fromEntries(steps.filter(step => step.file).map(({ file, body }) => [file, body]))

test('actionlint accepts the job', () => {
  const actionlint = join(condaPrograms('actionlint'), 'actionlint')
  const { status, stdout } = spawnSync(actionlint, [WORKFLOW], { cwd: project(files), encoding: 'utf8' })
  assert.equal(status, 0, stdout)
})

test('its commands pass on a sound branch, and fail one that drops a guard', () => {
  const cwd = project({ ...files, '.gitignore': 'node_modules\n*.md\n' })
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=CI', '-c', 'user.email=ci@example.com', ...args], { cwd })
  git('init', '-q')
  git('add', '.')
  git('commit', '-qm', 'Start')
  git('update-ref', 'refs/remotes/origin/main', 'HEAD')
  const env = childEnv({ GITHUB_BASE_REF: 'main', GITHUB_STEP_SUMMARY: 'summary.md' })
  const commands = parse(files[WORKFLOW]).jobs.routes.steps.flatMap(({ run }) =>
    run?.includes('pyramidion') ? run : [],
  )
  const runJob = () =>
    commands.map(command =>
      spawnSync('bash', ['-e', '-c', command.replace('npx pyramidion', `node "${bin}"`)], {
        cwd,
        env,
        encoding: 'utf8',
      }),
    )
  assert.deepEqual(
    runJob().map(({ status }) => status),
    [0, 0],
  )

  write(cwd, { 'app.js': files['app.js'].replace("'/users', requireLogin,", "'/users',") })
  const [changes, gate] = runJob()
  assert.deepEqual([changes.status, gate.status], [0, 1])
  assert.match(readFileSync(join(cwd, 'summary.md'), 'utf8'), /GET \/users.*open/)
  assert.match(gate.stdout, /^::error file=app\.js,line=6.*Anyone reaches GET \/users/m)
})
