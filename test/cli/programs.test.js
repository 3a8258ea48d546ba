// What the commands offer a program that calls them.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project, repo, start, write } from '../support/p.js'

const HOME = "app.get('/', (req, res) => res.send('first'))"
const CASES = {
  'wrong-call': [2, {}, ['--no-such-flag']],
  'no-app': [2, {}],
  'bad-file': [2, { 'dev.yaml': 'app: [' }],
  'bad-revision': [2, { 'app.js': expressApp('') }, ['--diff', 'main']],
  'syntax-error': [3, { 'app.ts': 'const = 1' }],
  'missing-module': [3, { 'app.js': "import 'not-installed'" }],
  'missing-settings': [
    3,
    { 'app.js': "if (!process.env.API_KEY) throw new Error('API_KEY is required')" },
    ['--online'],
  ],
  'service-unreachable': [
    3,
    {
      'app.js': "import { once } from 'events'\nimport net from 'net'\nawait once(net.connect('./no.sock'), 'connect')",
    },
  ],
  'load-timeout': [3, { 'app.js': 'await new Promise(() => {})' }],
  'load-failed': [3, { 'app.js': "throw new Error('broken')" }],
}

describe('with --json, an error is JSON, and the file of -o stays', { concurrency: 2 }, () => {
  for (const [code, [status, files, flags = []]] of Object.entries(CASES)) {
    test(code, async () => {
      const cwd = project({ ...files, 'out.txt': 'as it was' })
      const { error } = await pJson(['routes', '-o', 'out.txt', ...flags], { cwd, status })
      assert.deepEqual([error.code, Object.keys(error)], [code, ['code', 'message', 'source', 'remedy']])
      assert.equal(readFileSync(join(cwd, 'out.txt'), 'utf8'), 'as it was')
    })
  }
})

test('the manual lists the codes that the source has', () => {
  const source = /ERROR_CODES = \[([^\]]+)\]/
    .exec(readFileSync(join(repo, 'src/operations/errors.ts'), 'utf8'))[1]
    .match(/[\w-]+/g)
  const section = readFileSync(join(repo, 'docs/commands.md'), 'utf8').split('| Code |')[1].split('\n\n')[0]
  assert.deepEqual(section.match(/(?<=^\| `)[\w-]+/gm), source)
  assert.deepEqual([...Object.keys(CASES), 'failed'], source)
})

test('-q silences notices, but none that qualifies the answer', async () => {
  const cwd = project({
    'app.js': expressApp(
      `if (!process.env.API_KEY) throw new Error('API_KEY is required')\nconsole.error('noise')\n${HOME}`,
    ),
  })
  assert.match(
    (await p(['routes', '-q'], { cwd })).stderr,
    /^Loaded offline with made-up values for API_KEY\.[^\n]*\n$/,
  )
})

describe('--watch asks again at each save, also after a broken one', { concurrency: 2 }, () => {
  for (const call of [['routes'], ['request', '/']]) {
    test(call[0], async t => {
      const cwd = project({
        'app.js': expressApp("import { add } from './routes.js'\nadd(app)"),
        'routes.js': `export const add = app => ${HOME}`,
      })
      const running = start([...call, '--watch'], { cwd })
      t.after(() => (running.child.kill(), running.done))
      await running.waitFor(/Waiting for a save/)
      write(cwd, { 'routes.js': 'export const add = (' })
      await running.waitFor(/error: routes\.js:1/)
      write(cwd, {
        'routes.js': "export const add = app => app.get('/', function second(req, res) { res.send('second') })",
      })
      await running.waitFor(/second/)
    })
  }
})

test("other frameworks' names for the commands work", async () => {
  const cwd = project({ 'app.js': expressApp(HOME) })
  assert.deepEqual(await pJson(['explain', '/'], { cwd }), await pJson(['views', '/'], { cwd }))
  assert.match((await p(['middleware'], { cwd })).stdout, /\(the routes\)/)
  assert.equal((await p(['console', '-e', '1 + 1'], { cwd })).stdout, '2\n')
})
