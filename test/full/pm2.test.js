import assert from 'node:assert/strict'
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { freePort, isRefused, isRunning, text, underLoad, until } from '../serve/support.js'
import { node, project, repo, write } from '../support/p.js'
import { example } from './production-docs.js'

const app = version => `
import { appendFileSync } from 'node:fs'
import Fastify from 'fastify'
await Fastify()
  .get('/pid', async () => String(process.pid))
  .addContentTypeParser('*', (request, body, done) => done())
  .post('/', async () => '${version}')
  .addHook('onClose', async () => appendFileSync('closed', '${version}\\n'))
  .listen({ port: 3000 })`

test("under PM2's cluster mode, configured as the docs say", async t => {
  const cwd = project({
    'app.js': app('one'),
    'production.yaml': example('yaml title="production.yaml"'),
    'ecosystem.config.cjs': example('cjs'),
    // With this file in its home, PM2 does not ask the network for a newer version.
    '.pm2/touch': '',
  })
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(repo, join(cwd, 'node_modules/pyramidion'), 'junction')
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const env = { PM2_HOME: join(cwd, '.pm2'), PM2_DISABLE_VERSION_CHECK: 'true', PORT: String(port) }
  async function pm2(...args) {
    const result = await node([join(repo, 'test/full/node_modules/pm2/bin/pm2'), ...args], { cwd, env })
    assert.equal(result.status, 0, result.stdout + result.stderr)
  }
  t.after(() => pm2('kill'))

  await pm2('start', 'ecosystem.config.cjs')
  const first = new Set()
  await until(async () => first.add(await text(`${url}/pid`)).size === 2)

  const stop = underLoad(url)
  write(cwd, { 'app.js': app('two') })
  await pm2('reload', 'shop')
  assert.deepEqual(await stop(), { answers: new Set(['one', 'two']), failures: [] })
  assert.deepEqual([...first].filter(isRunning), [])

  await pm2('stop', 'shop')
  assert.equal(readFileSync(join(cwd, 'closed'), 'utf8'), 'one\none\ntwo\ntwo\n')
  assert.ok(await isRefused(url))
})
