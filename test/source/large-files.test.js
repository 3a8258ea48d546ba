// A file with a long run of routes is read in a quicker way, and trees come from a cache: neither may change an answer.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { it } from 'node:test'
import { pJson, project, write } from '../support/p.js'

const HEAD = `import express from 'express'
export const app = express()
const books = {}, role = name => (req, res, next) => next(req.role !== name && 'route')
books.list = (req, res) => res.end()`

const KINDS = [
  [n => `app.get('/r${n}', (req, res) => res.end())`, '<anonymous>'],
  [n => `app.post('/r${n}', role(/x/), books.list)`, 'books.list'],
  [n => `app.get('/r${n}', (req, res) => books.list(req, res))`, 'books.list'],
  [n => `if (false) app.get('/r${n + 1}', books.list); else app.put('/r${n}', function save(req, res) {})`, 'save'],
  [n => `for (const path of ['/r${n}']) app.get(path, books.list)`, 'books.list'],
]

it('gives each of many routes its own line and name, with a cold cache, a warm one, and after a change', async () => {
  const kinds = Array.from({ length: 300 }, (_, n) => KINDS[n % 7] ?? KINDS[0])
  const source = [HEAD, ...kinds.map(([line], n) => line(n))].join('\n')
  const cwd = project({ 'app.js': source })
  const rows = async () =>
    (await pJson(['routes', 'app.js'], { cwd, env: { P_CACHE_DIR: join(cwd, 'cache') } })).map(
      ({ pattern, view, source, annotations }) => [pattern, view, source, ...annotations].join(' '),
    )
  const expected = pattern =>
    kinds.map((kind, n) => `/r${n} ${kind[1]} app.js:${n + 5}${kind === KINDS[1] ? ` role(${pattern})` : ''}`)
  assert.deepEqual(await rows(), expected('/x/'))
  assert.deepEqual(await rows(), expected('/x/'))
  write(cwd, { 'app.js': source.replaceAll('/x/', '/y/') })
  assert.deepEqual(await rows(), expected('/y/'))
})
