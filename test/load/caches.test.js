import assert from 'node:assert/strict'
import { readFileSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { p, project, write } from '../support/p.js'
import { answerOf, answering } from './support.js'

/** Saves a file as a tool that keeps dates would. */
function saveUnnoticed(cwd, name, text) {
  write(cwd, { [name]: text })
  utimesSync(join(cwd, name), 1, 1)
}

function damageAll(folder, damage) {
  const files = readdirSync(folder, { recursive: true }).map(name => join(folder, name))
  const entries = files.filter(file => statSync(file).isFile() && statSync(file).size > 0)
  assert.notEqual(entries.length, 0)
  for (const file of entries) writeFileSync(file, damage(readFileSync(file)))
}

const DAMAGES = [bytes => bytes.subarray(0, bytes.length >> 1), bytes => bytes.fill(49, bytes.length >> 1)]

const CASES = {
  "the app's TypeScript": [{}, 'app.ts', value => answering(`${value} as number`)],
  'a tsconfig.json that is extended': [
    {
      'tsconfig.json': { extends: './base.json' },
      'app.ts': `let count = 0\n@((...all: unknown[]) => void (count = all.length)) class Service {}\n${answering('count')}`,
    },
    'base.json',
    value => ({ compilerOptions: { experimentalDecorators: value === 1 } }),
  ],
  'an installed package': [
    {
      'app.ts': `import value from 'outer'\n${answering('value')}`,
      'node_modules/outer/index.js': "module.exports = require('inner')()",
    },
    'node_modules/inner/index.js',
    value => `module.exports = () => ${value}`,
  ],
}

for (const [what, [files, name, sourceOf]] of Object.entries(CASES)) {
  test(`the cache of ${what} is never stale, survives damage and sharing, and may be unwritable`, async () => {
    const cwd = project(files)
    const env = { P_CACHE_DIR: join(cwd, 'cache') }
    saveUnnoticed(cwd, name, sourceOf(1))
    assert.deepEqual(await Promise.all([1, 2].map(() => answerOf(cwd, 'app.ts', { env }))), [1, 1])
    saveUnnoticed(cwd, name, sourceOf(2))
    assert.equal(await answerOf(cwd, 'app.ts', { env }), 2)
    for (const damage of DAMAGES) {
      damageAll(env.P_CACHE_DIR, damage)
      assert.equal(await answerOf(cwd, 'app.ts', { env }), 2)
    }
    assert.equal(await answerOf(cwd, 'app.ts', { env: { P_CACHE_DIR: join(cwd, 'app.ts', 'below-a-file') } }), 2)
  })
}

test('a package sees the same of Node whether or not its bytecode was cached', async () => {
  const cwd = project({
    'app.ts': `import look from 'outer'\n${answering('await look()')}`,
    'node_modules/outer/index.js': "module.exports = async () => [require('inner')(), await require('inner/late')()]",
    'node_modules/inner/late.js': "module.exports = async () => typeof (await import('node:path')).join",
    'node_modules/inner/index.js': `const self = this
module.exports = () => [new Error().stack.split('\\n')[1], self === exports, Object.keys(require), require.resolve('./late'), __dirname]`,
  })
  const env = { P_CACHE_DIR: join(cwd, 'cache') }
  const expected = await answerOf(cwd, 'app.ts', { env: { ...env, NODE_DISABLE_COMPILE_CACHE: '1' } })
  assert.match(expected[0][0], /inner.index\.js:2:25/)
  for (const _ of ['cold', 'warm']) assert.deepEqual(await answerOf(cwd, 'app.ts', { env }), expected)
})

test('a compiler that has nowhere to unpack itself says so', { skip: process.platform !== 'linux' }, async () => {
  const cwd = project({ 'app.ts': answering('1 as number') })
  const nowhere = join(cwd, 'app.ts', 'below-a-file')
  const env = { HOME: nowhere, XDG_CACHE_HOME: nowhere, TMPDIR: nowhere, P_CACHE_DIR: nowhere }
  const { status, stderr } = await p(['routes', 'app.ts'], { cwd, env })
  assert.equal(status, 3)
  assert.match(stderr, /could not start\.\n.*SWC_NATIVE_BINDING_CACHE/)
})
