// Under `p` an app sees the settings that it sees under its own script, whichever tool reads its files.
import assert from 'node:assert/strict'
import { execSync } from 'node:child_process'
import { delimiter, dirname, join } from 'node:path'
import { test } from 'node:test'
import { answerOf } from '../load/support.js'
import { childEnv, p, repo } from '../support/p.js'
import { projectWith, tools } from './support/project-tools.js'

const FILES = {
  '.env':
    "A=base\nU=http://${A}/x\nBARE=$A\nQUOTED='${A}'\nFALLBACK=${UNSET:-other}\nREAL=file\nSET=file\nNODE_ENV=staging",
  '.env.local': 'A=local',
  '.env.development': 'STAGED=development',
  '.env.staging': 'STAGED=staging',
}
const NAMES = ['A', 'U', 'BARE', 'QUOTED', 'FALLBACK', 'REAL', 'SET', 'STAGED']
const BOTH = "{ path: ['.env.local', '.env'], quiet: true }"

/** The script, and the code by which the app gets its `settings`. */
const WAYS = [
  ['node app.js', `require('@dotenvx/dotenvx').config(${BOTH})`],
  ['SET=script node app.js', `require('dotenv-expand').expand(require('dotenv').config(${BOTH}))`],
  [
    'node app.js',
    "require('dotenv').config({ path: [`.env.${process.env.NODE_ENV ?? 'development'}`, '.env'], quiet: true })",
  ],
  ['node -r dotenv-flow/config app.js', ''],
  [
    'node app.js',
    `const schema = { type: 'object', properties: Object.fromEntries(names.map(name => [name, { type: 'string' }])) }
    settings = require('env-schema')({ schema, dotenv: { path: '.env' }, expandEnv: true, data: {} })`,
  ],
  [
    'node app.js',
    `for (const file of ['.env.local', '.env'])
      for (const [name, value] of Object.entries(require('node:util').parseEnv(await require('node:fs/promises').readFile(file, 'utf8'))))
        process.env[name] ??= value`,
  ],
  ['SET=script node --env-file=.env --env-file=.env.local app.js', ''],
  ['dotenv -c -- node app.js', ''],
  ['dotenv -c development -v SET=flag -- node app.js', ''],
  ['dotenv -e .env.local -e .env node app.js', ''],
  ['dotenv --no-expand -- node app.js', ''],
  ['dotenvx run -q -f .env.local -f .env -- node app.js', ''],
  ['dotenvx run -q --convention=nextjs -- node app.js', ''],
  ['env-cmd --no-override -f .env -- node app.js', ''],
]

for (const [start, load] of WAYS) {
  test(`${start}: ${load.replace(/\s+/g, ' ').slice(0, 70)}`, async () => {
    const packages = [
      '@dotenvx/dotenvx',
      'dotenv-expand',
      'dotenv-flow',
      'env-schema',
      ['dotenv', join(repo, 'node_modules/dotenv')],
    ]
    const cwd = projectWith(packages, {
      ...FILES,
      'package.json': { scripts: { start } },
      'app.js': `const names = ${JSON.stringify(NAMES)}
        module.exports = (async () => {
          let settings = process.env
          ${load}
          const seen = Object.fromEntries(names.map(name => [name, settings[name]]))
          if (process.env.PRINT) console.log('\\n' + JSON.stringify(seen))
          return { fetch: () => Response.json(seen) }
        })()`,
    })
    const PATH = [dirname(process.execPath), join(tools, '.bin'), process.env.PATH].join(delimiter)
    const command = start.replace(/^dotenv /, `node ${join(tools, 'dotenv-cli/cli.js')} `)
    const printed = execSync(command, { cwd, env: childEnv({ PATH, PRINT: '1', REAL: 'real' }), encoding: 'utf8' })
    const expected = JSON.parse(printed.trim().split('\n').at(-1))
    assert.equal(expected.REAL, 'real')
    assert.deepEqual(await answerOf(cwd, 'app.js', { env: { REAL: 'real' } }), expected)
  })
}

test('a pino transport in TypeScript runs', async () => {
  const cwd = projectWith(['pino'], {
    'transport.ts': `import { Writable } from 'node:stream'
      import { parentPort } from 'node:worker_threads'
      enum Event { Got = 'got' }
      export default () => new Writable({
        write(line, _, done) { parentPort!.postMessage({ code: 'EVENT', name: Event.Got, args: [JSON.parse(line).msg] }); done() },
      })`,
    'app.ts': `import { once } from 'node:events'
      import pino from 'pino'
      const transport = pino.transport({ target: './transport.ts' })
      export default { async fetch() { pino(transport).info('hello'); transport.ref(); return Response.json(await once(transport, 'got')) } }`,
  })
  const { stdout, stderr } = await p(['request', 'app.ts', '/'], { cwd })
  assert.equal(stdout, '["hello"]', stderr)
})
