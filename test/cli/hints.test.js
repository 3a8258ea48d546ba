import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ourApp } from '../support/apps.js'
import { p, project } from '../support/p.js'

const cwd = project({
  'dev.yaml': `DEFAULT: { port: 6543, word: hello }
app:
  use: ./app.js
  shop.name: Corner
  db: { url: here.db }
  greeting: "%(word)s"
server: { port: "%(port)s" }
`,
  'logged.yaml': `app: { use: ./app.js }
logging:
  version: 1
  handlers: { file: { class: logging.FileHandler, filename: var/app.log } }
  root: { handlers: [file] }
`,
  'app.js': ourApp(`config.addRoute('users', '/api/users').addView(request => new HttpResponse(request.url))
  config.addRoute('broken', '/broken').addView(() => { throw new Error('no') })`),
  'seed.js': '',
})
const run = call => p(call.split(' '), { cwd, input: '' })

test('a habit from another tool, or a misplaced word, is answered with what to type', async () => {
  const calls = {
    'request POST /users': 'p request -m POST /users',
    'views dev.yaml post /users': 'p views dev.yaml -m POST /users',
    'routes /invoices': "-g '/invoices*'. To see what answers it: p views /invoices",
    'serve -p 4000': 'Did you mean --port?',
    'serve 4000': 'p serve --port 4000',
    'serve --watch': 'Did you mean --reload?',
    'request -T cover.png /': '--data-binary @FILE',
    'routes --as ann': 'It is a flag of p views.',
    'request -d a=b /': 'write -i in place of -d',
    hooks: 'Did you mean "p tweens"?',
    'routes -f json': 'use --json',
    'routes -f path,handler': 'Did you mean "pattern,view"?',
    'run seed.js austen 3': 'p run seed.js -- austen 3',
    'run seed.js --dry-run': 'as in: -- --dry-run',
    'run app.js sede.js': 'sede.js: There is no such script.',
  }
  for (const [call, hint] of Object.entries(calls)) {
    const { status, stdout, stderr } = await run(call)
    assert.ok(stderr.includes(hint), `${call}: ${stderr}`)
    assert.deepEqual([status, stdout], [2, ''])
  }
})

test('a call that works, but hardly as it was meant, gets a notice', async () => {
  const calls = {
    'routes app.js -m GTE -g api': /no method GTE.*Did you mean "GET"\?\n.*try -g '\*api\*'/,
    'describe app.js -o api.docx': /No format goes by \.docx, so the file is plain text/,
    'request dev.yaml -m POST /api/users email=a@b.c word=hi': /no body.*--data email=…\n$/,
    'request logged.yaml /broken': /^The app answered 500, and its log goes to var\/app\.log\. --trace/,
  }
  for (const [call, notice] of Object.entries(calls)) {
    const { status, stderr } = await run(call)
    assert.match(stderr, notice)
    assert.equal(status, 0)
  }
})

test('an unused variable is pointed out only where it resembles a variable or a key of the file', async () => {
  const { stderr } = await run('config dev.yaml prot=1 shop.name=A db.ulr=b word=hi for_the_factory=1')
  assert.deepEqual(stderr.replaceAll('The deployment file does not use the variable ', '').split('\n'), [
    '"prot". Did you mean "port"?',
    '"shop.name". To set it this way, write its value at dev.yaml:4 as %(shop.name)s.',
    '"db.ulr". Did you mean "db.url"? To set it this way, write its value at dev.yaml:5 as %(db.url)s.',
    '',
  ])
})

test('a URL may begin with its host', async () => {
  assert.equal((await run('request app.js localhost:3000/api/users')).stdout, 'http://localhost:3000/api/users')
})

test('another module is suggested as the URI only if it had no part in the failure, and never for serving', async () => {
  const app = "import express from 'express'\nimport './db.ts'\nconst app = express()\nexport default app\n"
  const isSuggested = async (files, { type = 'module', command = 'routes' } = {}) => {
    const server = "import app from './app.ts'\nimport { connect } from './db.ts'\nconnect()\napp.listen(0)"
    const db = "export function connect() { throw new Error('broken') }\n"
    const folder = project({ 'package.json': { type }, 'server.ts': server, 'app.ts': app, 'db.ts': db, ...files })
    const { status, stderr } = await p([command, 'server.ts'], { cwd: folder })
    assert.equal(status, 3, stderr)
    return stderr.includes('name it as the URI')
  }
  const brokenImport = { 'db.ts': "export function connect() {}\nthrow new Error('broken')" }
  const answers = await Promise.all([
    isSuggested({}),
    isSuggested({}, { command: 'serve' }),
    isSuggested({ 'app.ts': `${app}app.nope()` }),
    isSuggested(brokenImport),
    isSuggested(brokenImport, { type: 'commonjs' }),
  ])
  assert.deepEqual(answers, [true, false, false, false, false])
})
