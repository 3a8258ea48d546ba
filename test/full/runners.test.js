// The recipes of the guide to testing, and p coverage, under node:test, Vitest and Jest.
import assert from 'node:assert/strict'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { stepsOf } from '../support/doc-examples.js'
import { node, p, project, repo } from '../support/p.js'
import { startPostgres } from './support/servers.js'

const guide = readFileSync(join(repo, 'docs/guides/use-it-from-tests.md'), 'utf8')
const shown = Object.fromEntries(stepsOf(guide).flatMap(({ file, body }) => (file ? [[file, body]] : [])))
const installed = path => join(repo, 'test/full/runners/node_modules', path)
const VITEST = [installed('vitest/vitest.mjs'), 'run', '--no-color', '--no-cache']
const JEST = [installed('jest/bin/jest.js'), '--no-cache', '--no-watchman', '--testRegex', String.raw`\.test\.c?js$`]

/** With a copy of the package, since both runners treat a linked one as the project's own source. */
function runnerProject(files) {
  const cwd = project(files, { packages: 'test/full/runners' })
  for (const name of ['package.json', 'dist'])
    cpSync(join(repo, name), join(cwd, 'node_modules/pyramidion', name), { recursive: true })
  cpSync(join(repo, 'node_modules/undici'), join(cwd, 'node_modules/undici'), { recursive: true })
  cpSync(join(repo, 'node_modules/dotenv'), join(cwd, 'node_modules/dotenv'), { recursive: true })
  return cwd
}

const asCommonJs = source =>
  source
    .replace(/^import (?:\* as )?(.*) from (.*)/gm, 'const $1 = require($2)')
    .replace(/^export const (\w+) =/gm, 'const $1 = exports.$1 =')
    .replace(/^await (.*)/gm, '$1.catch(() => {})')
const commonJs = files => ({
  ...Object.fromEntries(Object.entries(files).map(([name, source]) => [name, asCommonJs(source)])),
  'package.json': { name: 'shop' },
})

async function passes(args, options, count = 1) {
  const { status, stdout, stderr } = await node(args, options)
  assert.equal(status, 0, stdout + stderr)
  assert.match(stdout + stderr, new RegExp(`# pass ${count}\n|Tests:? +${count} passed`))
  return stdout + stderr
}

const postgres = await startPostgres()
after(postgres.stop)
postgres.run('CREATE TABLE readers (email text)')

for (const [name, files, args] of [
  ['node:test', shown, ['--test', '--test-reporter=tap', 'readers.test.js']],
  ['Vitest', shown, [...VITEST, 'readers.spec.js']],
  ['Jest', commonJs(shown), [...JEST, '--', 'readers.test.cjs']],
]) {
  test(`the recipe for ${name} passes offline, and with a real database`, async () => {
    const cwd = runnerProject(files)
    postgres.run('TRUNCATE readers')
    // The address of the offline run then leads to the real server, which must not notice.
    await passes(args, { cwd, env: { PGPORT: String(postgres.port), PGPASSWORD: new URL(postgres.url).password } })
    assert.equal(postgres.run('SELECT count(*) FROM readers'), '0')
    await passes(args, { cwd, env: { TEST_DATABASE_URL: postgres.url } })
    assert.equal(postgres.run('SELECT email FROM readers'), 'ann@example.com')
  })
}

const APPS = {
  'word.js': "export const word = { get: () => 'real' }",
  'express.js': `import express from 'express'\nimport { word } from './word.js'
export const app = express().use('/a', express.Router().get('/', (req, res) => res.send(word.get()))).get('/b/:id', (req, res) => res.end()).get('/c', () => {})`,
  'fastify.js': `import Fastify from 'fastify'\nimport { word } from './word.js'
export const app = Fastify().get('/a', async () => word.get()).get('/b/:id', async () => '').get('/c', () => {})`,
  'hono.js': `import { Hono } from 'hono'\nimport { word } from './word.js'
export const app = new Hono().get('/a', c => c.text(word.get())).get('/b/:id', c => c.text('')).get('/c', () => {})`,
}

/** `runner` is `vi` or `jest`, and `load` is `import` or `require`. */
const mockingTest = (runner, load) => `import { bootstrap } from 'pyramidion'
import { TestClient } from 'pyramidion/testing'
const textOf = async client => (await client.fetch('/a')).text()
for (const file of ['./express.js', './fastify.js', './hono.js']) {
  test('mocks count for ' + file, async () => {
    for (const round of [1, 2]) {
      ${runner}.resetModules()
      ${runner}.spyOn((await ${load}('./word.js')).word, 'get').mockReturnValue('mocked')
      const env = await bootstrap(() => ${load}(file))
      expect([await textOf(env), await textOf(new TestClient(env.app))]).toEqual(['mocked', 'mocked'])
      expect((await env.explain('/b/7')).candidates[0].params).toEqual({ id: '7' })
      await env.closer()
    }
    if (file === './fastify.js') await expect(bootstrap(() => ${load}(file))).rejects.toThrow('${runner}.resetModules()')
  }, 60000)
}
test('a URI gives a working app each time', async () => {
  ${runner}.resetModules()
  ${runner}.spyOn((await ${load}('./word.js')).word, 'get').mockReturnValue('mocked')
  for (const round of [1, 2]) {
    const env = await bootstrap('fastify.js')
    expect(await textOf(env)).toBe(round === 1 && '${runner}' === 'jest' ? 'mocked' : 'real')
    await env.closer()
  }
}, 60000)`

const ESM_JEST = ['--experimental-vm-modules', ...JEST]
for (const [name, files, args] of [
  ['Vitest', { ...APPS, 'a.test.js': mockingTest('vi', 'import') }, [...VITEST, '--globals']],
  ['Jest', commonJs({ ...APPS, 'a.test.js': mockingTest('jest', 'require') }), JEST],
  [
    'Jest with ES modules',
    { ...APPS, 'a.test.js': `import { jest } from '@jest/globals'\n${mockingTest('jest', 'import')}` },
    ESM_JEST,
  ],
]) {
  test(`under ${name}, mocks count for an imported app, and a URI's second copy is named once`, async () => {
    const output = await passes(args, { cwd: runnerProject(files) }, 4)
    assert.equal(output.match(/fastify\.js .* second copy of its modules/g)?.length, 1, output)
  })
}

const requestsTo = path => `import supertest from 'supertest'
import * as express from './express.js'
import * as fastify from './fastify.js'
import * as hono from './hono.js'
test('requests', async () => {
  await supertest(express.app).get('${path}')
  await fastify.app.inject('${path}')
  await hono.app.request('${path}')
})`
const SUITE = { ...APPS, 'one.test.js': requestsTo('/a'), 'two.test.js': requestsTo('/b/7') }
const WORKERS = ['--maxWorkers=2', '--testTimeout=60000']
const nodeSuite = { ...SUITE, 'globals.js': "globalThis.test = (await import('node:test')).test" }

// Each run judges one of the three apps, and must name the requests to the other two as served elsewhere.
for (const [name, files, args, app] of [
  ['node:test', nodeSuite, ['--import', './globals.js', '--test'], 'express'],
  ["Vitest's processes", SUITE, [...VITEST, '--globals', ...WORKERS], 'hono'],
  ["Vitest's threads", SUITE, [...VITEST, '--globals', '--pool=threads', ...WORKERS], 'fastify'],
  ['Jest', commonJs(SUITE), [...JEST, ...WORKERS], 'hono'],
  ['Jest with ES modules', SUITE, [...ESM_JEST, ...WORKERS], 'fastify'],
]) {
  test(`p coverage sees supertest, inject and request under ${name}`, async () => {
    const scripts = { test: ['node', ...args].map(word => `'${word}'`).join(' ') }
    const manifest = { ...(files['package.json'] ?? { type: 'module' }), scripts }
    const cwd = project({ ...files, 'package.json': manifest }, { packages: 'test/full/runners' })
    const { status, stdout, stderr } = await p(['coverage', `${app}.js`, '--json', '--', 'npm', 'test'], { cwd })
    assert.equal(status, 0, stderr)
    const { routes, elsewhere } = JSON.parse(stdout)
    assert.deepEqual(Object.fromEntries(routes.map(({ pattern, statuses }) => [pattern, statuses])), {
      '/a': { 200: 1 },
      '/b/:id': { 200: 1 },
      '/c': {},
    })
    const others = ['express', 'fastify', 'hono'].filter(each => each !== app)
    assert.deepEqual(
      elsewhere.map(({ framework, requests }) => `${framework?.toLowerCase()} ${requests}`),
      [...others, ...others].map(each => `${each} 1`),
    )
  })
}
