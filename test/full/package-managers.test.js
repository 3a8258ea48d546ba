// The package installs and compiles TypeScript with no install script, as these managers have it by default.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { QUICKLY, emptyProject, pack, run } from '../support/installing.js'
import { bin, repo } from '../support/p.js'
import { recentNode, tools } from './support/project-tools.js'

const { tarball } = await pack()
const registry = (await run(repo, 'npm', 'config', 'get', 'registry')).trim()
const APP = {
  'word.ts': "export enum Word { Hello = 'hello' }",
  'app.ts': `import { Hono } from 'hono'\nimport { Word } from './word.js'
    export default new Hono().get('/', function greet(c) { return c.text(Word.Hello) })`,
}

test('npm', async () => {
  const cwd = emptyProject(APP)
  await run(cwd, 'npm', 'install', '--ignore-scripts', tarball, 'hono@4', ...QUICKLY)
  assert.equal(await run(cwd, 'npm', 'exec', '--no', '--', 'p', 'request', '/'), 'hello')
})

test('pnpm 12', async () => {
  const cwd = emptyProject(APP)
  const pnpm = (...args) => run(cwd, process.execPath, join(tools, 'pnpm/bin/pnpm.mjs'), ...args)
  await pnpm('add', tarball, 'hono@4', '--store-dir', join(cwd, '../store'), '--registry', registry)
  assert.equal(await run(cwd, join(cwd, 'node_modules/.bin/p'), 'request', '/'), 'hello')
})

test("Yarn, with Plug'n'Play", async () => {
  const settings = {
    npmRegistryServer: registry,
    unsafeHttpWhitelist: [new URL(registry).hostname],
    enableScripts: false,
    enableTelemetry: false,
    enableImmutableInstalls: false,
    npmMinimalAgeGate: 0,
    globalFolder: '../yarn',
  }
  const cwd = emptyProject({ ...APP, 'yarn.lock': '', '.yarnrc.yml': settings })
  const yarn = (node, ...args) => run(cwd, node, join(tools, '@yarnpkg/cli-dist/bin/yarn.js'), ...args)
  await yarn(process.execPath, 'add', `pyramidion@file:${tarball}`, 'hono@4')
  for (const node of new Set([process.execPath, recentNode()])) {
    assert.equal(await yarn(node, 'p', 'request', '/'), 'hello')
    assert.match(await yarn(node, 'p', 'routes'), /greet/)
  }
  await assert.rejects(run(cwd, process.execPath, bin, 'routes'), /Plug'n'Play[^]*yarn p/)
})
