// A Worker's local bindings, from the real wrangler.
import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { it } from 'node:test'
import { p, pJson, project, repo } from '../support/p.js'

const { engines } = JSON.parse(readFileSync(join(repo, 'test/full/workers/node_modules/wrangler/package.json')))
const skip =
  Number.parseInt(process.versions.node, 10) < Number(/\d+/.exec(engines.node)) && `wrangler needs Node ${engines.node}`

const cwd = project(
  {
    'package.json': { type: 'module', scripts: { dev: 'wrangler dev' } },
    'wrangler.json': {
      name: 'shop',
      main: 'worker.ts',
      compatibility_date: '2025-01-01',
      vars: { GREETING: 'hello' },
      kv_namespaces: [{ binding: 'KV', id: 'kv', remote: true }],
      d1_databases: [{ binding: 'DB', database_name: 'shop', database_id: 'db' }],
      r2_buckets: [{ binding: 'FILES', bucket_name: 'files' }],
      ai: { binding: 'AI' },
    },
    'worker.ts': `
      import { env } from 'cloudflare:workers'
      import { Hono } from 'hono'
      const early = env.DB.prepare('select 7 as n')
      export default new Hono()
        .get('/', async c => {
          await c.env.FILES.put('a.txt', 'file')
          c.executionCtx.waitUntil(c.env.KV.put('seen', 'yes'))
          const rows = [await early.first('n'), await c.env.DB.prepare('select ? as n').bind(8).first('n')]
          const ai = await c.env.AI.run('model', {}).catch(error => error.message)
          return c.json([c.env.GREETING, ...rows, await (await c.env.FILES.get('a.txt')).text(), ai])
        })`,
  },
  { packages: 'test/full/workers' },
)

it('inspects a Worker without starting wrangler', async () => {
  assert.equal((await pJson(['access'], { cwd }))[0].verdict, 'open')
  assert.equal(existsSync(join(cwd, '.wrangler')), false)
})

it('gives KV, D1 and R2, all local, and keeps what is written', { skip }, async () => {
  const { stdout, stderr } = await p(['request', '/'], { cwd })
  const remote = 'The binding AI is not available: it is remote, and p uses only local ones.'
  assert.equal(stdout.trim(), JSON.stringify(['hello', 7, 8, 'file', remote]), stderr)
  const shell = await p(['shell', '-e', "await bindings.KV.get('seen')"], { cwd })
  assert.match(shell.stdout, /yes/, shell.stderr)
})
