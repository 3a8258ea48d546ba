// A Worker in a project that has no wrangler. test/full/workers.test.js has the bindings.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { p, pJson, project } from '../support/p.js'

const SOURCE = `
  import { DurableObject, WorkerEntrypoint, env } from 'cloudflare:workers'
  import { Hono } from 'hono'
  import { bearerAuth } from 'hono/bearer-auth'
  export class Counter extends DurableObject {}
  const statement = env.DB?.prepare('select 1')
  const app = new Hono()
  app.get('/', c => {
    c.executionCtx.waitUntil(new Promise(resolve => setImmediate(resolve)).then(() => console.error('done later')))
    return c.json([c.env.GREETING, c.env.LIMITS, c.env.TOKEN, env.GREETING])
  })
  app.get('/book', async c => c.json(await statement.first()))
  app.get('/admin', (c, next) => bearerAuth({ token: c.env.TOKEN })(c, next), c => c.text('admin'))
  export default class extends WorkerEntrypoint {
    fetch(request: Request) { return app.fetch(request, this.env, this.ctx) }
  }`

const CONFIG = `{
  // Comments and trailing commas are allowed.
  "main": "src/worker.ts",
  "vars": { "GREETING": "hello", "LIMITS": { "most": 3 }, "TOKEN": "replaced" },
  "d1_databases": [{ "binding": "DB", "database_id": "1" }],
}`

const worker = files =>
  project({
    'package.json': { type: 'module', scripts: { dev: 'wrangler dev' } },
    'src/worker.ts': SOURCE,
    '.dev.vars': 'TOKEN="open-sesame"',
    ...files,
  })
const cwd = worker({ 'wrangler.jsonc': CONFIG })

it('tells who gets into a Worker, with its secrets and without wrangler', async () => {
  const rows = await pJson(['access'], { cwd })
  assert.deepEqual(
    rows.map(({ pattern, verdict }) => `${pattern} ${verdict}`),
    ['/ open', '/book open', '/admin refused'],
  )
})

it('gives a request the variables and the execution context', async () => {
  const { stdout, stderr } = await p(['request', '/'], { cwd })
  assert.deepEqual(JSON.parse(stdout), ['hello', { most: 3 }, 'open-sesame', 'hello'])
  assert.match(stderr, /done later/)
})

it('says what a binding needs', async () => {
  const { stderr } = await p(['request', '/book'], { cwd })
  assert.match(stderr, /The binding DB is not available: wrangler is not installed/)
  assert.match(
    (await p(['request', '/book', '--offline'], { cwd })).stderr,
    /The binding DB is not available: p keeps the app offline/,
  )
})

it("takes the environment that the project's script names", async () => {
  const staged = worker({
    'package.json': { type: 'module', scripts: { dev: 'wrangler dev --env staging' } },
    'wrangler.toml':
      '\uFEFFmain = "src/worker.ts"\r\n[vars]\r\nLIMITS = 1\r\n[env.staging.vars]\r\nGREETING = "staged"\r\n',
    '.dev.vars.staging': 'TOKEN=other',
  })
  assert.deepEqual(JSON.parse((await p(['request', '/'], { cwd: staged })).stdout), ['staged', null, 'other', 'staged'])
})

it('names the line of a fault in the config', async () => {
  const { stderr, status } = await p(['routes', 'src/worker.ts'], {
    cwd: worker({ 'wrangler.toml': 'name = "a"\nmain =\n' }),
  })
  assert.equal(status, 2)
  assert.match(stderr, /wrangler\.toml:2: The wrangler config cannot be read/)
})

it("keeps the Worker's variables from a Node server in the same project", async () => {
  const server = `import http from 'node:http'; http.createServer((req, res) => res.end(process.env.GREETING ?? 'unset')).listen(3000)`
  const { stdout } = await p(['request', 'server.js', '/'], {
    cwd: worker({ 'wrangler.jsonc': CONFIG, 'server.js': server }),
  })
  assert.equal(stdout.trim(), 'unset')
})
