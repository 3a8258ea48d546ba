import assert from 'node:assert/strict'
import { test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { p, pJson, project, write } from '../support/p.js'

const app = routes =>
  expressApp(`const guard = (req, res, next) => next(), handle = (req, res) => res.end()\n${routes.join('\n')}`)
const ROUTES = [
  "app.get('/kept', handle)",
  "app.get('/admin', guard, handle)",
  "app.put('/book', handle)",
  "app.get('/gone', handle)",
]
const cwd = project({
  'before.js': app(ROUTES),
  'moved.js': `\n\n${app(ROUTES.toReversed())}`,
  'after.js': app([ROUTES[0], "app.get('/admin', handle)", "app.patch('/book', handle)", "app.get('/new', handle)"]),
})
const saved = (await p(['routes', 'before.js', '--json'], { cwd })).stdout
write(cwd, { 'routes.json': saved })

test('moved lines are no difference, also in a snapshot that PowerShell saved', async () => {
  write(cwd, { 'utf16.json': Buffer.from(`\ufeff${saved.replaceAll('\n', '\r\n')}`, 'utf16le') })
  const { status, stdout } = await p(['routes', 'moved.js', '--diff', 'utf16.json'], { cwd })
  assert.deepEqual([status, stdout], [0, ''])
})

test('added, removed and changed routes are shown, with exit 1', async () => {
  const { status, stdout } = await p(['routes', 'after.js', '--diff', 'routes.json'], { cwd })
  assert.equal(
    stdout,
    `~ GET /admin  handle  after.js:5
    middleware: lost guard
- GET /gone  handle
+ GET /new  handle  after.js:7
~ PATCH /book  handle  after.js:6
    methods: PUT -> PATCH
`,
  )
  assert.equal(status, 1)
})

test('filters hold for both sides', async () => {
  const diff = await pJson(['routes', 'after.js', '--diff', 'routes.json', '-g', '/admin'], { cwd, status: 1 })
  assert.deepEqual([diff.added, diff.removed, diff.changed.map(change => change.fields)], [[], [], [['middleware']]])
})

test('a route that has lost the guard which is asked for is changed, not removed', async () => {
  const diff = await pJson(['routes', 'after.js', '--diff', 'routes.json', '--with', 'guard'], { cwd, status: 1 })
  assert.deepEqual([diff.added, diff.removed, diff.changed.map(({ after }) => after.pattern)], [[], [], ['/admin']])
})

test('a file that is no snapshot is refused', async () => {
  write(cwd, { 'table.txt': 'Name Pattern\n', 'rows.json': '[{ "pattern": "/" }]' })
  for (const [file, why] of [
    ['table.txt', /not JSON/],
    ['package.json', /not a list/],
    ['rows.json', /"methods" of \//],
    ['none.json', /no such file/],
  ]) {
    const { status, stderr } = await p(['routes', 'before.js', '--diff', file], { cwd })
    assert.deepEqual([status, stderr.includes(file), why.test(stderr)], [2, true, true], stderr)
  }
})
