import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { QUICKLY, emptyProject, pack, run } from '../support/installing.js'
import { bin, repo } from '../support/p.js'

const { tarball } = await pack()
const tool = name => join(repo, 'test/full/node_modules/.bin', name)
const APP = {
  'dev.yaml': 'app: { use: ./app.ts }',
  'app.ts': `import { Configurator } from 'pyramidion'
const config: Configurator = new Configurator()
config.addRoute('home', '/').addView(() => 'hello', { renderer: 'string' })
export default config.makeApp()`,
}

test('publint and attw find nothing', async () => {
  assert.match(await run(repo, tool('publint'), 'run', '--strict', tarball), /All good/)
  await run(repo, tool('attw'), tarball, '--profile', 'esm-only')
})

test('it runs from a pnpm install', async () => {
  const cwd = emptyProject(APP)
  await run(cwd, tool('pnpm'), 'add', tarball, '--store-dir', join(cwd, '../store'))
  assert.equal(await run(cwd, tool('pnpm'), 'exec', 'p', 'request', '/'), 'hello')
})

test('it runs from a global install, and names an optional engine that is missing', async () => {
  const [prefix, cwd] = [emptyProject(), emptyProject(APP)]
  await run(cwd, 'npm', 'install', '--global', '--prefix', prefix, tarball, ...QUICKLY)
  assert.equal(await run(cwd, join(prefix, 'bin/p'), 'request', '/'), 'hello')
  await assert.rejects(run(cwd, join(prefix, 'bin/p'), 'describe', '-P', '-o', 'api.pdf'), /npm install.* pdfkit/)

  const [, source] = /npm install (.*)/.exec(await run(cwd, join(prefix, 'bin/p'), 'new', 'shop'))
  await run(join(cwd, 'shop'), 'npm', 'install', source, ...QUICKLY)
  assert.match(await run(join(cwd, 'shop'), 'npm', 'test'), /pass [1-9]/)
})

test('it runs through npx', async () => {
  assert.equal(
    await run(emptyProject(APP), 'npx', '--yes', `--package=${tarball}`, 'pyramidion', 'request', '/'),
    'hello',
  )
})

for (const template of ['wiki', 'xml-site']) {
  test(`the ${template} starter installs, type-checks and passes its own test`, async () => {
    const cwd = join(emptyProject(), 'site')
    await run(repo, process.execPath, bin, 'new', cwd, '--template', template)
    await run(cwd, 'npm', 'install', tarball, ...QUICKLY)
    await run(cwd, process.execPath, join(repo, 'node_modules/typescript/bin/tsc'), '--noEmit')
    assert.match(await run(cwd, 'npm', 'test'), /pass [1-9]/)
  })
}
