import assert from 'node:assert/strict'
import { test } from 'node:test'
import { p, project } from '../support/p.js'

test('a required file that ends too early is named, with its line', async () => {
  const cwd = project({ 'package.json': {}, 'app.js': "require('./auth')", 'auth.js': 'exports.a = 1\n{{' })
  const { stderr } = await p(['routes', 'app.js'], { cwd })
  assert.match(stderr, /auth\.js:2: .*Unexpected end of input/)
})

test('an export that a built-in module lacks asks for a newer Node', async () => {
  const cwd = project({
    'app.js': "import 'modern'",
    'node_modules/modern/package.json': { type: 'module', main: 'index.js' },
    'node_modules/modern/index.js': "import { notYet } from 'node:fs'",
  })
  const { stderr } = await p(['routes', 'app.js'], { cwd })
  assert.match(stderr, /modern\/index\.js:1: node:fs has no export named "notYet"/)
  assert.ok(stderr.includes(`needs a newer Node than ${process.version}`), stderr)
})
