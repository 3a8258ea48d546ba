import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { describe, test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project } from '../support/p.js'

const MAKE = "import express from 'express'\nconst make = path => express().get(path, (req, res) => res.send(path))\n"
const patterns = async (cwd, ...args) => (await pJson(['routes', ...args], { cwd })).map(route => route.pattern)

describe('the app is found in an entry that', { concurrency: 2 }, () => {
  const entries = {
    'exports a promise': "export default Promise.resolve(make('/found'))",
    'exports an async factory under a usual name': "export const createApp = async () => make('/found')",
    'exports an object that holds it': "export default new (class App { db = {}; server = make('/found') })()",
    'exports it under any one name': "export const api = make('/found'), port = 3",
    'listens later, and exports another':
      "export const app = make('/other'); setTimeout(() => make('/found').listen(3000), 50)",
    'listens only as the main module':
      "if (process.argv[1] === import.meta.filename && import.meta.main) make('/found').listen(3000)",
    'listens in the branch of a cluster worker':
      "import cluster from 'node:cluster'\nif (cluster.isPrimary) cluster.fork(); else make('/found').listen(3000)",
    'listens, and then awaits for ever': "make('/found').listen(3000); await new Promise(() => {})",
    'has a bare server beside it':
      "import http from 'node:http'\nhttp.createServer(() => {}).listen(9100); make('/found').listen(3000)",
    'exports a factory that listens': "export function main() { make('/found').listen(3000) }",
    'exports only a serverless handler':
      "const app = express().use(make('/found'))\nexport const handler = event => app",
    'exports the Lambda handler of a Hono app':
      "import { Hono } from 'hono'\nimport { handle } from 'hono/aws-lambda'\nexport const handler = handle(new Hono().basePath('/found').get('/', c => c.text('')))",
    'leaves a timer running': "setInterval(() => {}, 1000); export default make('/found')",
  }
  for (const [name, source] of Object.entries(entries)) {
    test(name, async () => assert.deepEqual(await patterns(project({ 'app.js': MAKE + source }), 'app.js'), ['/found']))
  }

  test('is CommonJS and checks require.main', async () => {
    const cwd = project({
      'app.cjs': "if (require.main === module) require('express')().get('/found', () => {}).listen(3000)",
    })
    assert.deepEqual(await patterns(cwd, 'app.cjs'), ['/found'])
  })
})

test('no port is bound, so it works while the real server runs', async t => {
  const real = createServer(socket => socket.on('error', () => {})).listen(0, '127.0.0.1')
  await once(real, 'listening')
  t.after(() => real.close())
  const { port } = real.address()
  const source = `${MAKE}import net from 'node:net'\nnet.connect(${port}, '127.0.0.1')\nconst server = make('/found').listen(${port}, '127.0.0.1', () => console.log(server.address().port))`
  const { status, stdout, stderr } = await p(['request', 'app.js', '/found'], { cwd: project({ 'app.js': source }) })
  assert.deepEqual([status, stdout, stderr], [0, '/found', `${port}\n`])
})

test('of several apps, #name or #port chooses, and the error says how', async () => {
  const cwd = project({
    'bound.js': `${MAKE}make('/shop').listen(3000)\nexport const admin = make('/admin')\nadmin.listen(3001)`,
    'exported.js': `${MAKE}export const shop = make('/shop'), admin = make('/admin')`,
  })
  const [bound, exported] = await Promise.all(['bound.js', 'exported.js'].map(entry => p(['routes', entry], { cwd })))
  assert.match(
    bound.stderr,
    /several apps: Express on port 3000 \(bound\.js:3\), Express on port 3001 \(bound\.js:5\)[^]*bound\.js#3000/,
  )
  assert.match(exported.stderr, /several apps: admin, shop[^]*exported\.js#admin/)
  assert.deepEqual([bound.status, bound.stdout, exported.status], [3, '', 3])
  assert.deepEqual(await Promise.all([patterns(cwd, 'bound.js#3000'), patterns(cwd, 'bound.js#admin')]), [
    ['/shop'],
    ['/admin'],
  ])
})

test('a listener, a server and a { fetch } object are each one opaque row, and can be requested', async () => {
  const cwd = project({
    'listener.js': 'export default function hello(req, res) { res.end("hello") }',
    'server.js':
      'import http from "node:http"\nhttp.createServer(function hello(req, res) { res.end("hello") }).listen(3000)',
    'fetch.js': 'export default { fetch: function hello() { return new Response("hello") } }',
  })
  for (const args of [['--kind', 'listener', 'listener.js'], ['server.js'], ['fetch.js']]) {
    const [rows, { stdout }] = await Promise.all([
      pJson(['routes', ...args], { cwd }),
      p(['request', ...args, '/any'], { cwd }),
    ])
    assert.deepEqual(
      [rows.map(({ view, opaque, methods }) => [view, opaque, methods]), stdout],
      [[['hello', true, ['*']]], 'hello'],
    )
  }
})

test('another package adds an adapter', async () => {
  const cwd = project({
    'package.json': { type: 'module', dependencies: { tiny: '1' } },
    'node_modules/tiny/package.json': {
      name: 'tiny',
      type: 'module',
      pyramidion: { adapters: { tiny: './adapter.js' } },
    },
    'node_modules/tiny/adapter.js': `export default {
  recognise: value => (value?.tinyRoutes ? value : undefined),
  host: app => ({
    app,
    listener: (req, res) => res.end(app.tinyRoutes[req.url]),
    model: () => ({ routes: () => Object.keys(app.tinyRoutes).map(pattern => ({ pattern, methods: ['GET'] })) }),
  }),
}`,
    'app.js': 'export default { tinyRoutes: { "/a": "A" } }',
  })
  const [row] = await pJson(['routes', 'app.js'], { cwd })
  assert.deepEqual([row.pattern, row.middleware, row.source, row.opaque], ['/a', [], null, false])
  assert.equal((await p(['request', 'app.js', '/a'], { cwd })).stdout, 'A')
})

describe('one message and exit 3 for an app that', { concurrency: 2 }, () => {
  const failures = {
    'is not there': ['export const port = 3', /app\.ts: There is no app in this entry.*\(port\)/],
    'is not there, beside a timer': ['setInterval(() => {}, 100)', /There is no app in this entry/],
    'is only a router': ['import express from "express"\nexport default express.Router()', /is a router, not an app/],
    'has a syntax error': ['const a = 1\nconst b = (;', /app\.ts:2: Syntax error[^]*> 2 \| const b = \(;/],
    'imports JavaScript with a syntax error': ['import "./broken.js"', /broken\.js:2: /],
    'imports a file that imports a missing package': [
      'import "./needs.ts"',
      /needs\.ts:2: The package "left-out" is imported here but not installed[^]*npm install left-out/,
    ],
    'imports a missing file': ['import "./gone.js"', /app\.ts:1: There is no file for the import "\.\/gone\.js"/],
    'imports a name that is not exported': [
      '\nimport { nope } from "./plain.ts"; nope()',
      /app\.ts:2: .*plain\.ts has no export named "nope"/,
    ],
    'throws in its factory': [
      'type A = 1\nexport function main() {\n  throw new Error("no database")\n}',
      /app\.ts:3: The factory "main" failed: no database/,
    ],
    'returns no app from its factory': ['export const main = () => 7', /returned a number, not an app/],
    'is a listener that was taken for a factory': [
      'export default (req: any, res: any) => res.end()',
      /--kind listener/,
    ],
    'throws from a callback': [
      'setTimeout(() => { throw new Error("late") })\nawait new Promise(r => setTimeout(r, 9000))',
      /app\.ts:1: .*late/,
    ],
    'calls process.exit': ['\nprocess.exit(0)', /app\.ts:2: The app called process\.exit\(0\) while it was loading/],
    'logs a failure and exits from its own handler': [
      'process.on("unhandledRejection", () => process.exit(1))\nPromise.reject(new Error("the cause"))',
      /app\.ts:2: .*the cause/,
    ],
    'has its stack for a message': [
      'const error = new TypeError("no")\nthrow Object.assign(error, { message: error.stack })',
      /failed: TypeError: no\n/,
    ],
    'awaits what nothing will settle': ['await new Promise(() => {})', /never finishes loading/],
    'waits past the timeout': [
      'await new Promise(() => setInterval(() => {}, 100))',
      /within 2 s: .* waiting on a timer/,
      '--timeout=2',
    ],
    'catches its failure to connect': [
      'import net from "node:net"\nnet.connect(9, "127.0.0.1").on("error", () => console.log("no database"))',
      /start-up ended before it called listen\(\), after failing to connect to 127\.0\.0\.1:9/,
    ],
    'imports an alias that leads nowhere': ['import "@lib/Plain"', /The alias "@lib\/Plain" leads to no file/],
    'is for another runtime': ['import "bun:sqlite"', /bun:[^]*only another runtime has/],
    'needs a native package that was not built': ['import "hasher"', /npm rebuild hasher/],
    'cannot connect, though another module has the app': [
      'import app from "./web.js"\nimport net from "node:net"\nnet.connect(9, "127.0.0.1", () => app.listen(3000))',
      /ECONNREFUSED[^]*web\.js exports an app/,
    ],
  }
  const files = {
    'tsconfig.json': { compilerOptions: { paths: { '@lib/*': ['./*'] } } },
    'node_modules/hasher/package.json': { name: 'hasher' },
    'node_modules/hasher/index.js': 'require("./build/hasher.node")',
    'broken.js': 'export const a = 1\nconst = 2',
    'needs.ts': '// first\nimport "left-out"',
    'plain.ts': 'export const a = 1',
    'web.js': `${MAKE}const app = make('/')\nexport default app`,
  }
  for (const [name, [source, message, ...flags]] of Object.entries(failures)) {
    test(name, async () => {
      const { status, stdout, stderr } = await p(['routes', 'app.ts', ...flags], {
        cwd: project({ ...files, 'app.ts': source }),
      })
      assert.match(stderr, message)
      assert.doesNotMatch(stderr, /dist\/|node:internal/)
      assert.deepEqual([status, stdout, stderr.match(/^error:/gm).length], [3, '', 1])
    })
  }

  test('loops for ever', async () => {
    const { status, stderr } = await p(['routes', 'app.cjs', '--timeout', '1'], {
      cwd: project({ 'app.cjs': 'for (;;) {}' }),
    })
    assert.deepEqual([status, /did not finish loading within 1 s/.test(stderr)], [3, true])
  })
})

test('a spec that names no export lists those there are, and --debug shows the stack', async () => {
  const cwd = project({
    'dev.yaml': 'app:\n  use: ./app.js#mian\n',
    'app.js': `${expressApp('')}export const main = 1`,
  })
  const { status, stderr } = await p(['routes', 'dev.yaml', '--debug'], { cwd })
  assert.match(
    stderr,
    /^error: dev\.yaml:2: app\.js has no export named "mian"\.\nDid you mean "main"\?[^]*\n +at .*dist\//,
  )
  assert.equal(status, 2)
})
