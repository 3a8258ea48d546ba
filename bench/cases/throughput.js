// Requests a second, for JSON from the last route.
import * as apps from '../apps.js'
import { bin, project, report } from '../harness.js'
import { measure } from '../under-load.js'

export default async function () {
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
