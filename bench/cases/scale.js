// The commands against themselves, on a very large app.
import * as apps from '../apps.js'
import { bin, interleave, project, report, timeNode } from '../harness.js'

const ROUNDS = 7
const SAY_MEMORY = "process.on('exit', () => process._rawDebug(`peak ${process.resourceUsage().maxRSS}`))\n"

function measure(cwd, args, isRight) {
  let memory
  const time = timeNode([bin, ...args, 'app.ts'], {
    cwd,
    isRight(stdout, stderr) {
      memory = Number(/peak (\d+)/.exec(stderr)[1]) / 1024
      return isRight(stdout)
    },
  })
  return { time, memory }
}

export default async function () {
  const [small, large] = [1000, 10_000].map(count => project({ 'app.ts': SAY_MEMORY + apps.ours(count) }))
  const hasRows = count => stdout => stdout.trimEnd().split('\n').length === count + 2
  const results = await interleave(
    {
      small: () => measure(small, ['routes'], hasRows(1000)),
      large: () => measure(large, ['routes'], hasRows(10_000)),
      json: () => measure(large, ['routes', '--json'], stdout => JSON.parse(stdout).length === 10_000),
      check: () => measure(large, ['check', '--json'], stdout => stdout === '[]\n'),
      describe: () => measure(large, ['describe', '-f', 'json'], stdout => stdout.includes('/r9999/')),
    },
    ROUNDS,
  )
  for (const [key, unit] of [
    ['time', 'ms'],
    ['memory', 'MiB'],
  ]) {
    report(
      `p routes on ten times the routes: ${key}`,
      { '10,000 routes': results.large[key], '1,000 routes': results.small[key] },
      { unit, atMost: 10 },
    )
  }
  for (const [name, { time }] of [
    ['p check', results.check],
    ['p describe -f json', results.describe],
  ]) {
    report(
      `${name} on 10,000 routes`,
      { [name]: time, 'p routes --json': results.json.time },
      { unit: 'ms', atMost: 2 },
    )
  }
}
