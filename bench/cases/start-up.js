// Whole commands, from the start of the process to its end.
import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import * as apps from '../apps.js'
import { bin, interleave, peer, project, report, timeNode } from '../harness.js'

const ROUNDS = 21
const TSCONFIG = { compilerOptions: { target: 'es2022', module: 'nodenext', strict: true } }
const lists = count => stdout => new Set(stdout.match(/\/r\d+\//g)).size === count

async function compare(title, cwd, [ours, isRight], [peerName, theirs, options], atMost) {
  const emptyCache = () => ({ P_CACHE_DIR: mkdtempSync(join(cwd, '.cache-')) })
  const contenders = {
    [`p ${ours[0]}`]: () => timeNode([bin, ...ours], { cwd, isRight }),
    [peerName]: () => timeNode(theirs, { cwd, isRight, ...options }),
    [`p ${ours[0]}, with an empty cache`]: () => timeNode([bin, ...ours], { cwd, isRight, env: emptyCache() }),
  }
  report(title, await interleave(contenders, ROUNDS), { unit: 'ms', atMost })
}

export default async function () {
  const own = project({ 'dev.yaml': 'app:\n  use: ./app.ts\n', 'app.ts': apps.ours(100), 'tsconfig.json': TSCONFIG })
  const plugin = project({
    'package.json': { type: 'module', dependencies: { 'fastify-cli': '*' } },
    'app.js': apps.fastifyPlugin(100),
  })
  const printRoutes = [
    'fastify print-routes',
    [peer('fastify'), 'print-routes', 'app.js'],
    { cwd: plugin, isRight: stdout => stdout.match(/:id \(GET/g)?.length === 100 },
  ]
  await compare('Our TypeScript app, 100 routes', own, [['routes', 'dev.yaml'], lists(100)], printRoutes, 0.6)
  await compare('A Fastify app, 100 routes', plugin, [['routes', 'app.js'], lists(100)], printRoutes, 1)

  const hono = project({ 'app.ts': apps.hono(100, ': Context'), 'tsconfig.json': TSCONFIG })
  const answers = stdout => /"id\\?": ?\\?"7/.test(stdout)
  const honoRequest = ['hono request', [peer('hono'), 'request', '-P', '/r99/7', 'app.ts']]
  await compare(
    'One request to a TypeScript Hono app',
    hono,
    [['request', 'app.ts', '/r99/7'], answers],
    honoRequest,
    0.6,
  )

  const large = project({ ...apps.manyFiles(200), 'tsconfig.json': TSCONFIG })
  const tsx = [
    'tsx, only loading it',
    [peer('tsx'), 'app.ts'],
    { env: { SAY_LOADED: '1' }, isRight: stdout => stdout === 'function\n' },
  ]
  await compare('A TypeScript app of 200 files', large, [['routes', 'app.ts'], lists(199)], tsx, 0.6)
}
