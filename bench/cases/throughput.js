// Requests a second under wrk, for JSON from the last route. Each round starts each server anew.
import { execFileSync, spawnSync } from 'node:child_process'
import * as apps from '../apps.js'
import { bin, interleave, project, report, startNode } from '../harness.js'

const ROUNDS = 7
const wrk = (url, seconds) =>
  execFileSync('wrk', ['-t1', '-c50', '--timeout', '30s', `-d${seconds}s`, url], { encoding: 'utf8' })

async function measure(cwd, args, path, env) {
  const server = startNode(args, { cwd, env })
  try {
    const url = (await server.waitFor(/http:\/\/127\.0\.0\.1:\d+/))[0] + path
    const body = await (await fetch(url, { headers: { connection: 'close' } })).text()
    wrk(url, 1)
    const output = wrk(url, 3)
    if (body !== '{"id":"7"}' || /Non-2xx|Socket errors/.test(output))
      throw new Error(`Wrong answers from ${args.join(' ')}:\n${body}\n${output}`)
    const memory = Number(execFileSync('ps', ['-o', 'rss=', '-p', String(server.child.pid)])) / 1024
    return { rate: Number(/Requests\/sec:\s*([\d.]+)/.exec(output)[1]), memory }
  } finally {
    server.child.kill('SIGKILL')
    await server.done
  }
}

const column = (results, key) =>
  Object.fromEntries(Object.entries(results).map(([name, result]) => [name, result[key]]))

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
    'p serve': serve('app.ts'),
    Fastify: ['fastify.js'],
    'node:http, no router': ['http.js'],
    Hono: ['hono.js'],
    Express: ['express.js'],
  }
  const contenders = Object.entries(servers).map(([name, args]) => [name, () => measure(cwd, args, '/r999/7')])
  const results = await interleave(Object.fromEntries(contenders), ROUNDS)
  report('The last of 1,000 routes', column(results, 'rate'), { unit: 'requests/s', atLeast: 1 })
  report('Memory after that load', column(results, 'memory'), { unit: 'MiB', atMost: 1 })

  const express = await interleave(
    {
      'under p serve': () => measure(cwd, serve('small-express.js'), '/r19/7', { UNDER_P: '1' }),
      'under node': () => measure(cwd, ['small-express.js'], '/r19/7'),
    },
    ROUNDS,
  )
  report('An Express app of 20 routes', column(express, 'rate'), { unit: 'requests/s', atLeast: 0.95 })
}
