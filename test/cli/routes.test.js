import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { expressApp, ourApp } from '../support/apps.js'
import { p, pJson, project, start } from '../support/p.js'
import { inTerminal } from '../support/terminal.js'

const cwd = project({
  'dev.yaml': 'app: { use: ./app.js }\n',
  'columns.ini': '[app:main]\nuse = ./app.js\n[proutes]\nformat = view\n  name, permission\n',
  'app.js': ourApp(`const show = () => '', save = () => ''
  console.log('starting'); process.stdout.write('still starting\\n'); process.getBuiltinModule('fs').writeSync(1, 'on the descriptor\\n')
  config.addRoute('page', '/pages/{name}').addView(show, { requestMethod: not('POST') }).addView(save, { requestMethod: 'POST', permission: 'edit' })
  config.addRoute('bare', '/bare')
  config.addRoute('odd', '/a', { requestMethod: 'GET' }).addView(save, { requestMethod: 'PUT' })
  config.addRoute('evil\\u001b[2J\\nname', '/evil').addView(show)`),
  'empty.js': ourApp(''),
  'many.js': ourApp(
    "for (let n = 0; n < 3000; n++) config.addRoute(`route${n}`, `/a/rather/long/path/to/the/thing/number/${n}`).addView(() => '')",
  ),
  'express.js': expressApp(`function requireLogin(req, res, next) { next() }
const handle = (req, res) => res.end()
app.use(express.json())
app.get('/a', requireLogin, handle)
app.use('/b', express.Router().use(requireLogin).get('/', handle))
app.get('/open', handle)`),
})
const cells = text =>
  text
    .trimEnd()
    .split('\n')
    .map(line => line.split(/ {2,}/))
const table = async (...args) => cells((await p(['routes', ...args], { cwd })).stdout)

test('one whole line per route and view, and with --verbose all that the app prints on stderr', async () => {
  const { stdout, stderr } = await p(['routes', 'dev.yaml', '--verbose'], { cwd })
  assert.deepEqual(cells(stdout), [
    ['Name', 'Pattern', 'View', 'Method'],
    ['----', '-------', '----', '------'],
    ['page', '/pages/{name}', 'show', '!POST,*'],
    ['page', '/pages/{name}', 'save', 'POST'],
    ['bare', '/bare', '<unknown>', '*'],
    ['odd', '/a', 'save', '<route mismatch>'],
    ['evil\\x1b[2J\\nname', '/evil', 'show', '*'],
  ])
  assert.equal(stderr, 'starting\nstill starting\non the descriptor\n')
})

test('columns come from -f, or from the proutes section', async () => {
  assert.deepEqual((await table('columns.ini'))[3], ['save', 'page', 'edit'])
  assert.deepEqual((await table('columns.ini', '-f', 'source pattern'))[2], ['app.js:7', '/pages/{name}'])
  const { status, stderr } = await p(['routes', 'dev.yaml', '-fpatern'], { cwd })
  assert.deepEqual([status, /Did you mean "pattern"/.test(stderr)], [2, true])
})

test('a glob, a method and a permission select, and --sort orders', async () => {
  const views = async (...args) =>
    (await table(...args, 'dev.yaml', '-f', 'pattern,view')).slice(2).map(row => row.join(' '))
  assert.deepEqual(await views('-g', '/pa*', '-g', 'bar?', '-m', 'head'), ['/pages/{name} show', '/bare <unknown>'])
  assert.deepEqual(await views('--with', 'permission'), ['/pages/{name} save'])
  assert.deepEqual(await views('--without', 'edit', '--sort'), [
    '/a save',
    '/bare <unknown>',
    '/evil show',
    '/pages/{name} show',
  ])
})

test('--without finds the route that lacks a middleware, and a misspelt name is pointed out', async () => {
  assert.deepEqual(
    (await pJson(['routes', 'express.js', '--without', 'requireLogin'], { cwd })).map(row => row.pattern),
    ['/open'],
  )
  const { stdout, stderr } = await p(['routes', 'express.js', '--with', 'requireLgoin', '--json'], { cwd })
  assert.deepEqual([stdout, /Did you mean "requireLogin"/.test(stderr)], ['[]\n', true])
})

test('an app with no routes gets a notice and exit 0', async () => {
  const { status, stdout, stderr } = await p(['routes', 'empty.js'], { cwd })
  assert.deepEqual([status, stdout, stderr], [0, '', 'The app has no routes.\n'])
})

test('long output arrives whole, in a pipe or in a file, and a reader may leave early', async () => {
  assert.equal((await pJson(['routes', 'many.js'], { cwd })).length, 3000)
  assert.equal((await p(['routes', 'many.js', '--json', '-o', 'out.json'], { cwd })).stdout, '')
  assert.equal(JSON.parse(readFileSync(join(cwd, 'out.json'))).length, 3000)
  const { child, done } = start(['routes', 'many.js', '--json'], { cwd })
  child.stdout.once('data', () => child.stdout.destroy())
  const { status, stderr } = await done
  assert.deepEqual([status, stderr], [0, ''])
})

test('on a terminal the table fits, in colour unless NO_COLOR is set, and shared middleware stands once', async () => {
  const coloured = await inTerminal(['routes', 'express.js'], { cwd, columns: 44 }).done
  assert.ok(
    coloured.text.split('\n').every(line => line.length <= 44),
    coloured.text,
  )
  assert.equal(coloured.text.match(/json/gi).length, 1)
  assert.ok(coloured.raw.includes('\u001b[36m/open'))
  const plain = await inTerminal(['routes', 'express.js'], { cwd, env: { NO_COLOR: '1' } }).done
  assert.ok(!plain.raw.includes('\u001b'))
})

test('a file named .json gets JSON, unless columns were asked for', async () => {
  const written = async (...args) => {
    await p(['routes', 'express.js', '-o', 'named.json', ...args], { cwd })
    return readFileSync(join(cwd, 'named.json'), 'utf8')
  }
  assert.equal(JSON.parse(await written()).length, 3)
  assert.match(await written('-f', 'pattern'), /^Pattern\n/)
})
