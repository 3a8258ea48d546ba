// Runs the quick tests, or with --full all the others. Further arguments pick files by a part of their path.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function testFiles(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap(entry => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : testFiles(path)
    return entry.name.endsWith('.test.js') ? [path] : []
  })
}

/** Besides test/full, these wait for the full run, to keep the quick one under four minutes on two cores. */
const SLOW = [
  'adapters/nest/lifecycle',
  'adapters/newest',
  'adapters/routing-controllers',
  'adapters/trpc',
  'analysis/access/gate',
  'cli/coverage',
  'load/caches',
  'pyramid/testing/both-runners',
  'serve/reloading',
  'serve/stopping',
].map(name => join('test', `${name}.test.js`))

const full = process.argv.includes('--full')
const wanted = process.argv.slice(2).filter(argument => argument !== '--full')
const needsMore = file => file.startsWith(join('test', 'full', '/'))
const files = testFiles('test').filter(file =>
  wanted.length === 0
    ? (needsMore(file) || SLOW.includes(file)) === full
    : (full || !needsMore(file)) && wanted.some(part => file.includes(part)),
)
if (files.length === 0) throw new Error(`No test file matches ${wanted.join(' ')}.`)

if (full && wanted.length === 0) {
  // Now, so that no two tests install the same program at once.
  const { CONDA_PACKAGES, condaPrograms } = await import('../test/full/support/conda.js')
  for (const name of Object.keys(CONDA_PACKAGES))
    if (name !== `node${parseInt(process.versions.node)}`) condaPrograms(name)
}

const flags = ['--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism() + (full ? 0 : 1)}`]
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { stdio: 'inherit' }).status ?? 1
