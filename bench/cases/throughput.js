// Requests a second under wrk, for JSON from the last route. Turns are short, since a machine's speed drifts, and
// the servers are started several times, since V8 optimises no two processes alike.
import { execFileSync, spawnSync } from 'node:child_process'
import * as apps from '../apps.js'
import { bin, interleave, median, project, range, report, startNode } from '../harness.js'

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
async function measure(cwd, commands, path) {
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

export default async function () {
  if (spawnSync('wrk', ['--version']).error) throw new Error('This case needs wrk on the PATH.')
  const cwd = project({
    'app.ts': apps.ours(1000),
    'fastify.js': apps.fastify(1000),
    'http.js': apps.bareHttp(),
    'hono.js': apps.honoServer(1000),
    'express.js': apps.express(1000),
    'small-express.js': apps.express(20),
  })
  const serve = entry => [bin, 'serve', entry, '--host', '127.0.0.1', '--port', '0']
  const servers = {
    'p serve': [serve('app.ts')],
    Fastify: [['fastify.js']],
    'node:http, no router': [['http.js']],
    Hono: [['hono.js']],
    Express: [['express.js']],
  }
  const all = await measure(cwd, servers, '/r999/7')
  report('The last of 1,000 routes', all('rate'), { unit: 'requests/s', atLeast: 1 })
  report('Memory under that load', all('memory'), { unit: 'MiB', atMost: 1 })

  const both = { 'under p serve': [serve('small-express.js'), { UNDER_P: '1' }], 'under node': [['small-express.js']] }
  const express = await measure(cwd, both, '/r19/7')
  report('An Express app of 20 routes', express('rate'), { unit: 'requests/s', atLeast: 0.95 })
}
