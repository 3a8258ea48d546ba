import assert from 'node:assert/strict'
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { node, p, project, repo } from '../support/p.js'
import { CONTACTS, methodsOf } from './support.js'

const cwd = project({
  'app.ts': CONTACTS,
  'conf/dev.yaml': `app:
  use: ../app.ts
  describe:
    exclude: /admin/**
    formats: html
    format.override.title: From the file
    format.csv.renderer: ./csv.ts
`,
  'conf/csv.ts': `export default ({ application }, { options }) => application.endpoints.map(({ path }) => path).join(options.comma ?? ',')`,
  'conf/wrong.yaml': 'app:\n  use: ../app.ts\n  describe.format.default.ascii: maybe\n',
})
const describe = (...args) => p(['describe', ...args], { cwd })

test('the tree is the default, from a root, and what it leaves out is said', async () => {
  assert.equal(
    (await describe('app.ts', '/contact/{id}/deactivate', '--ascii', '-s', 'showInfo=false')).stdout,
    '/contact/{id}/deactivate\n`-- <POST>\n',
  )
  const { stdout, stderr, status } = await describe('app.ts', '--include', '/_*', '--include', '/')
  assert.deepEqual([status, stdout], [0, '/    # The application root.\n'])
  assert.match(stderr, /underscore: \/_health/)
})

test('each short flag names its format', async () => {
  const STARTS = {
    T: '/ ',
    R: '====',
    H: '<!doctype html>',
    P: '%PDF-',
    J: '{',
    Y: 'application:',
    W: '<?xml',
    X: '<?xml',
  }
  for (const [flag, start] of Object.entries(STARTS)) {
    const { stdout } = await describe(`-${flag}`, 'app.ts')
    assert.equal(stdout.slice(0, start.length), start, flag)
    assert.equal(stdout.includes('wadl.dev.java.net'), flag === 'W')
  }
})

test("the app's settings apply, -s beats them, and a file's extension picks the format", async () => {
  const { stdout } = await describe('conf/dev.yaml', 'https://api.example.com/', '-o', 'out.json', '-s', 'title=a=b')
  const { application } = JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8'))
  assert.deepEqual([stdout, application.title, application.url], ['', 'a=b', 'https://api.example.com'])
  assert.equal(methodsOf(application)['* /admin/stats'], undefined)
  const csv = await describe(
    'conf/dev.yaml',
    '-f',
    'csv',
    '-s',
    'comma=;',
    '-s',
    'describe.exclude=/contact/** /files/**',
  )
  assert.equal(csv.stdout, '/;/admin/stats')
})

test('a mistake exits 2 with its remedy', async () => {
  const mistakes = [
    [['app.ts', '-f', 'htlm'], /no format "htlm".\nDid you mean "html"/],
    [['app.ts', '-s', 'showUndocs=no'], /no option "showUndocs".\nDid you mean "showUndoc"/],
    [['app.ts', '-s', 'ascii'], /-s name=value/],
    [['app.ts', '-H', '-J'], /one format at a time/],
    [['app.ts', '-P', '-s', 'pdfkit.options={page-size: Huge}'], /page-size.*cannot be "Huge"[^]*LETTER/],
    [['conf/wrong.yaml'], /conf\/wrong.yaml:3: describe.format.default.ascii cannot be "maybe"/],
  ]
  for (const [args, message] of mistakes) {
    const { status, stdout, stderr } = await describe(...args)
    assert.match(stderr, message)
    assert.deepEqual([status, stdout], [2, ''])
  }
})

test('an unreadable source, a broken link and a missing import are each told of once', async () => {
  const folder = project({
    'gone.js': `export default app => app.get('/a', () => {}).get('/b', () => {})`,
    'app.js': `import { rmSync } from 'node:fs'
import express from 'express'
import addRoutes from './gone.js'
export const app = express()
addRoutes(app)
rmSync('gone.js')
/** See {@link GET /nowhere}. {@import ./missing.md} */
app.get('/c', () => {})`,
  })
  const { status, stdout, stderr } = await p(['describe', 'app.js', '--json'], { cwd: folder })
  assert.deepEqual(
    [status, Object.keys(methodsOf(JSON.parse(stdout).application))],
    [0, ['GET /a', 'GET /b', 'GET /c']],
  )
  assert.equal(stderr.trim().split('\n').length, 3)
  assert.match(
    stderr,
    /Cannot read gone.js \(there is no such file\)[^]*app.js:8: Cannot import missing.md[^]*app.js:8: The link to "GET \/nowhere"/,
  )
})

test('pdfkit is found in the project when p is installed elsewhere, and its absence names the remedy', async () => {
  const app = { 'app.js': `import { createServer } from 'node:http'\nexport default createServer(() => {})` }
  const [elsewhere, bare] = [project({}, { packages: 'none' }), project(app, { packages: 'none' })]
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(repo, name), join(elsewhere, name), { recursive: true })
  mkdirSync(join(elsewhere, 'node_modules'))
  const { dependencies } = JSON.parse(readFileSync(join(repo, 'package.json'), 'utf8'))
  for (const name of new Set(Object.keys(dependencies).map(full => full.split('/')[0]))) {
    symlinkSync(join(repo, 'node_modules', name), join(elsewhere, 'node_modules', name), 'junction')
  }
  const pdfIn = folder => node([join(elsewhere, 'bin/p.js'), 'describe', 'app.js', '-P'], { cwd: folder })
  const without = await pdfIn(bare)
  assert.match(without.stderr, /npm install pdfkit/)
  assert.equal(without.status, 2)
  assert.match((await pdfIn(project(app))).stdout, /^%PDF-/)
})

test('a custom format may be a template, whatever the framework', async () => {
  const cwd = project({
    'app.ts': "import express from 'express'\nexport const app = express()\n/** <b> */\napp.get('/a', () => {})",
    'dev.yaml': 'app: { use: ./app.ts, describe.format.list.renderer: "shop:list.jinja2" }',
    'list.jinja2':
      '{% for each in application.endpoints %}{{ each.path }} {{ each.methods[0].doc }}{% endfor %} {{ options.mark }}',
  })
  const { stdout, stderr } = await p(['describe', 'dev.yaml', '-f', 'list', '-s', 'mark=!'], { cwd })
  assert.equal(stdout + stderr, '/a &lt;b&gt; !')
})
