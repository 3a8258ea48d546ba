// What the cases share: scratch projects, interleaved rounds, and the report.
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { repo, write } from '../test/support/p.js'

export { bin, repo, start, startNode, write } from '../test/support/p.js'

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'pyramidion-bench-')))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

// Extra certificates cost every Node process tens of milliseconds, which would only blur the differences.
delete process.env.NODE_EXTRA_CA_CERTS
process.env.P_CACHE_DIR = join(scratch, 'cache')

mkdirSync(join(scratch, 'node_modules'))
symlinkSync(repo, join(scratch, 'node_modules/pyramidion'), 'junction')
for (const name of readdirSync(join(repo, 'node_modules'))) {
  if (!name.startsWith('.'))
    symlinkSync(join(repo, 'node_modules', name), join(scratch, 'node_modules', name), 'junction')
}

/** The script behind one of the peers' commands, to be run by `node`. */
export const peer = name => realpathSync(join(repo, 'bench/node_modules/.bin', name))

/** A folder with these files, in which `pyramidion` and the frameworks can be imported. */
export function project(files) {
  const folder = mkdtempSync(join(scratch, 'project-'))
  write(folder, { 'package.json': { name: 'bench', type: 'module' }, ...files })
  return folder
}

export const range = count => Array.from({ length: count }, (_, index) => index)

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/**
 * Runs every contender once a round, each round beginning with the next, after a round that does not count.
 * A contender gives a number, or an object of numbers. The result has the medians, in the same shape.
 */
export async function interleave(contenders, rounds) {
  const names = Object.keys(contenders)
  const samples = Object.fromEntries(names.map(name => [name, []]))
  for (const round of range(Number(process.env.BENCH_ROUNDS ?? rounds) + 1)) {
    for (const turn of range(names.length)) {
      const name = names[(round + turn) % names.length]
      const sample = await contenders[name]()
      if (round > 0) samples[name].push(sample)
    }
  }
  const medians = all =>
    typeof all[0] === 'number'
      ? median(all)
      : Object.fromEntries(Object.keys(all[0]).map(key => [key, median(all.map(each => each[key]))]))
  return Object.fromEntries(names.map(name => [name, medians(samples[name])]))
}

/** The milliseconds that `node` takes with these arguments. Throws unless it succeeds and `isRight(stdout, stderr)`. */
export function timeNode(args, { cwd, env, isRight }) {
  const started = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  })
  const elapsed = performance.now() - started
  if (status !== 0 || !isRight(stdout, stderr))
    throw new Error(`A wrong answer from ${args.join(' ')}:\n${stdout.slice(0, 500)}${stderr}`)
  return elapsed
}

/** Prints the values, and the ratio of the first to the second against `atMost` or `atLeast`. */
export function report(title, values, { unit, atMost, atLeast }) {
  const entries = Object.entries(values)
  const ratio = entries[0][1] / entries[1][1]
  const isMet = atMost === undefined ? ratio >= atLeast : ratio <= atMost
  const target = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`
  console.log(`\n${title}`)
  for (const [name, value] of entries)
    console.log(`  ${name.padEnd(34)}${value.toFixed(value < 100 ? 1 : 0).padStart(8)} ${unit}`)
  console.log(
    `  ${'ratio'.padEnd(34)}${ratio.toFixed(2).padStart(8)}${(atMost ?? atLeast) === undefined ? '' : ` (${target}: ${isMet ? 'met' : 'MISSED'})`}`,
  )
}
