// Requests a second under wrk, for a path that answers {"id":"7"}. Turns are short, since a machine's speed drifts, and
// the servers are started several times, since V8 optimises no two processes alike.
import { execFileSync, spawnSync } from 'node:child_process'
import { interleave, median, range, startNode } from './harness.js'

const STARTS = 3
const ROUNDS = 7

function wrk(url, seconds) {
  const output = execFileSync('wrk', ['-t1', '-c50', '--timeout', '30s', `-d${seconds}s`, url], { encoding: 'utf8' })
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(`Failed requests to ${url}:\n${output}`)
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(output)[1])
}

/** Once the server is warm and has answered rightly: a function that loads it for a second. */
async function contenderFor(server, path) {
  const url = (await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/))[0] + path
  const body = await (await fetch(url, { headers: { connection: 'close' } })).text()
  if (body !== '{"id":"7"}') throw new Error(`A wrong answer from ${server.child.spawnargs.join(' ')}: ${body}`)
  wrk(url, 1)
  const memory = () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(server.child.pid)])) / 1024
  return () => ({ rate: wrk(url, 1), memory: memory() })
}

/** `commands` maps a name to the arguments of `node` and its environment. */
export async function measure(cwd, commands, path) {
  if (spawnSync('wrk', ['--version']).error) throw new Error('This case needs wrk on the PATH.')
  const runs = []
  for (const _ of range(STARTS)) {
    const servers = Object.entries(commands).map(([name, [args, env]]) => [name, startNode(args, { cwd, env })])
    try {
      const contenders = {}
      for (const [name, server] of servers) contenders[name] = await contenderFor(server, path)
      runs.push(await interleave(contenders, ROUNDS))
    } finally {
      await Promise.all(servers.map(([, { child, done }]) => child.kill('SIGKILL') && done))
    }
  }
  return key => Object.fromEntries(Object.keys(commands).map(name => [name, median(runs.map(run => run[name][key]))]))
}
