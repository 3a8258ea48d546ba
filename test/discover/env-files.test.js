import assert from 'node:assert/strict'
import { test } from 'node:test'
import { answerOf, answering } from '../load/support.js'
import { p, project } from '../support/p.js'

const LOADERS = {
  'dotenv.config': "dotenv.config({ path: ['.env.local', '.env'], quiet: true })",
  'two calls': "dotenv.config({ path: '.env.other', quiet: true }); dotenv.config({ path: '.env.local', quiet: true })",
  'dotenv.parse':
    "for (const [name, value] of Object.entries(dotenv.parse(readFileSync('.env.local')))) process.env[name] ??= value",
  'process.loadEnvFile': "process.loadEnvFile('.env.local')",
}

for (const [name, load] of Object.entries(LOADERS)) {
  test(`what a module reads with ${name} wins over .env, and the real environment over both`, async () => {
    const cwd = project({
      '.env': 'SHOP_DB=shared\nSHOP_NAME=shared\nSHOP_MAIL=shared',
      '.env.local': 'SHOP_DB=local\nSHOP_MAIL=local',
      '.env.other': 'SHOP_OTHER=1',
      'app.js': `import { readFileSync } from 'node:fs'
import dotenv from 'dotenv'
${load}
const { SHOP_DB, SHOP_NAME, SHOP_MAIL } = process.env
${answering('[SHOP_DB, SHOP_NAME, SHOP_MAIL]')}`,
    })
    assert.deepEqual(await answerOf(cwd, 'app.js', { env: { SHOP_MAIL: 'real' } }), ['local', 'shared', 'real'])
  })
}

test('a library that notes the environment before it reads its files still chooses', async () => {
  const cwd = project({
    'package.json': { dependencies: { '@next/env': '*' } },
    '.env': 'SHOP_DB=shared\nSHOP_NAME=shared',
    '.env.local': 'SHOP_DB=local',
    'node_modules/@next/env/index.js': `const before = { ...process.env }
      const read = require('node:util').parseEnv(require('node:fs').readFileSync('.env.local', 'utf8'))
      Object.assign(process.env, read, before)`,
    'app.mjs': `import '@next/env'\n${answering('[process.env.SHOP_DB, process.env.SHOP_NAME]')}`,
  })
  assert.deepEqual(await answerOf(cwd, 'app.mjs'), ['local', 'shared'])
})

test("a script's tool layers and expands its files, beneath the script's variables and above the example", async () => {
  const cwd = project({
    'package.json': { type: 'module', scripts: { dev: 'SHOP_NAME=script dotenv -c -- node app.js' } },
    '.env': 'SHOP_HOST=shared\nSHOP_URL=http://${SHOP_HOST}/$SHOP_NAME\nSHOP_NAME=file',
    '.env.local': 'SHOP_HOST=local',
    '.env.example': 'SHOP_URL=example\nSHOP_KEY=example',
    'app.js': `if (!process.env.SHOP_KEY) throw new Error('SHOP_KEY is required')
      ${answering('[process.env.SHOP_URL, process.env.SHOP_KEY]')}`,
  })
  const { stdout, stderr } = await p(['request', '--offline', '/'], { cwd })
  assert.equal(stdout, '["http://local/script","example"]', stderr)
})
