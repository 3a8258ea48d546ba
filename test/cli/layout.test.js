import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { test } from 'node:test'
import { expressApp } from '../support/apps.js'
import { bin, childEnv, fixture, p, project } from '../support/p.js'
import { inTerminal } from '../support/terminal.js'

const ENTRY = 'src/modules/invoices/routes.js'
const cwd = project({
  [ENTRY]: expressApp(`function requireLogin(req, res, next) { next() }
function requireAccountant(req, res, next) { next() }
const showInvoice = (req, res) => res.end('no line break')
app.get('/api/v1/invoices/:invoice', showInvoice)
app.get('/api/v1/invoices/overdue', requireLogin, requireAccountant, showInvoice)`),
})
const wordsOf = text =>
  text
    .split(/\s+/)
    .filter(word => /\w/.test(word))
    .toSorted()

test('on a terminal, lines fit and every word stays whole', async () => {
  const calls = [
    [['routes', ENTRY], cwd, 105],
    [['routes', ENTRY], cwd, 70],
    [['check', ENTRY], cwd, 50],
    [['views', ENTRY, '/api/v1/invoices/overdue'], cwd, 50],
    [['config', 'dev.yaml'], fixture('bookshop'), 40],
    [['new', '--list'], cwd, 40],
    [['rotues'], cwd, 40],
  ]
  for (const [args, folder, columns] of calls) {
    const [{ text }, { stdout, stderr }] = await Promise.all([
      inTerminal(args, { cwd: folder, columns }).done,
      p(args, { cwd: folder }),
    ])
    assert.deepEqual(
      text.split('\n').filter(line => line.length > columns),
      [],
    )
    assert.deepEqual(wordsOf(text), wordsOf(stdout + stderr))
  }
})

test('help has no type tags, and keeps each example on one line', async () => {
  const { text } = await inTerminal(['request', '--help'], { columns: 44 }).done
  assert.doesNotMatch(text, /\[(boolean|string|array|number|choices)/)
  assert.ok(text.includes(`\n  p request -i --data '{"title":"Emma"}' /books\n`), text)
})

test('a trace starts on a line of its own where it shares a pipe with the body', async () => {
  const args = ['request', '--trace', ENTRY, '/api/v1/invoices/7']
  const both = execFileSync('sh', ['-c', '"$@" 2>&1', 'sh', process.execPath, bin, ...args], { cwd, env: childEnv() })
  assert.match(String(both), /^no line break\nOwn time/)
  const { stdout, stderr } = await p(args, { cwd })
  assert.deepEqual([stdout, stderr.slice(0, 8)], ['no line break', 'Own time'])
})
