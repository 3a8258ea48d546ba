import assert from 'node:assert/strict'
import { test } from 'node:test'
import { answerOf, answering } from '../load/support.js'
import { project } from '../support/p.js'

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
