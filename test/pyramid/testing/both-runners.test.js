import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, beforeEach, describe, test } from 'node:test'
import { bootstrap } from 'pyramidion'
import { TestClient } from 'pyramidion/testing'
import { node, project, repo } from '../../support/p.js'
import { testDoubles } from './doubles.js'

describe('under node:test', () => testDoubles({ test, beforeEach, afterEach }))

test('the same tests pass under Vitest, as does an app in TypeScript that names its modules by spec', async () => {
  const cwd = project({
    'doubles.js': readFileSync(new URL('doubles.js', import.meta.url), 'utf8'),
    'public/site.css': 'body {}',
    'views.ts': "export const home = (): string => 'home'",
    'shop.test.ts': `
      import * as vitest from 'vitest'
      import { TestClient, testConfig } from 'pyramidion/testing'
      import { testDoubles } from './doubles.js'
      vitest.describe('doubles', () => testDoubles(vitest))
      vitest.test('paths are relative to the test file', async () => {
        using config = testConfig()
        config.addStaticView('static', './public')
        config.addView('./views.ts#home', { renderer: 'string' })
        const client = new TestClient(config.makeApp())
        vitest.expect(await (await client.get('/static/site.css')).text()).toBe('body {}')
        vitest.expect(await (await client.get('/')).text()).toBe('home')
      })`,
  })
  const { status, stdout, stderr } = await node(
    [join(repo, 'node_modules/vitest/vitest.mjs'), 'run', '--no-color', '--no-cache'],
    { cwd },
  )
  assert.equal(status, 0, stdout + stderr)
  assert.match(stdout, /Tests +8 passed \(8\)/)
})

test("the client drives another framework's app through bootstrap", async t => {
  const folder = project({
    'app.js': `
      import express from 'express'
      export default express()
        .post('/login', express.urlencoded(), (req, res) => res.cookie('user', req.body.name).redirect('/me'))
        .get('/me', (req, res) => res.send(req.protocol + ' ' + req.headers.cookie))`,
  })
  const env = await bootstrap(join(folder, 'app.js'))
  t.after(env.closer)
  const client = new TestClient(env, { followRedirects: true })
  assert.equal(await (await client.post('/login', { form: { name: 'ann' } })).text(), 'http user=ann')
})

test('with pyramidion/register, node:test imports TypeScript, and shares its modules with bootstrap', async () => {
  const cwd = project({
    'views.ts': 'export enum Shelf { Top }\nexport const seen: Shelf[] = []',
    'app.ts':
      "import { Shelf, seen } from './views.js'\nseen.push(Shelf.Top)\nexport default () => (req: any, res: any) => res.end()",
    'views.test.ts': `
      import assert from 'node:assert/strict'
      import { test } from 'node:test'
      import { bootstrap } from 'pyramidion'
      import { seen } from './views.ts'
      test('one instance', async () => {
        await using env = await bootstrap('app.ts')
        assert.deepEqual(seen satisfies number[], [0])
      })`,
  })
  const args = ['--import', 'pyramidion/register', '--test', '--test-reporter=tap', 'views.test.ts']
  const { stdout, stderr } = await node(args, { cwd })
  assert.match(stdout, /# pass 1\n# fail 0/, stdout + stderr)
})
