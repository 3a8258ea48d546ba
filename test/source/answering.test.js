// Whether a middleware answers every request is said only with proof, and no row goes for a word in its code.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { inlineApp } from '../adapters/support/inline-app.js'
import { pJson, project } from '../support/p.js'

const HEAD = `import express from 'express'
  import createError from 'http-errors'
  export const app = express()
  const view = (req, res) => res.end()
  const gone = () => new Error('gone'), errorFor = req => (req.query.ok ? null : new Error())`

it('calls a route unreachable only behind what provably never passes on', async () => {
  const cases = {
    comment: ['error', '(req, res, next) => { res.end() // next()\n}'],
    text: ['error', "(req, res, next) => res.end('next()')"],
    shadow: ['error', '(req, res, next) => [].forEach(next => next())'],
    made: ['error', '(req, res, next) => { var error = new Error(); error.status = 404; next(error) }'],
    package: ['error', '(req, res, next) => next(createError(404))'],
    helper: ['error', '(req, res, next) => next(gone())'],
    bound: ['error', 'function (req, res) { res.end() }.bind(null)'],
    guess: ['warning', '(req, res, next) => next(errorFor(req))'],
    cleared: [
      undefined,
      '(req, res, next) => { let error = new Error(); if (req.query.ok) error = null; next(error) }',
    ],
    branch: [undefined, '(req, res, next) => { if (req.query.bad) { var error = new Error() } next(error) }'],
    hidden: [undefined, '(req, res) => req.next()'],
  }
  const lines = Object.entries(cases).map(([name, [, fn]]) => `app.use('/${name}', ${fn}).get('/${name}/a', view)`)
  const findings = await pJson(['check', 'app.js'], {
    cwd: project({ 'app.js': `${HEAD}\n${lines.join('\n')}` }),
    status: 1,
  })
  const severities = Object.fromEntries(
    findings.filter(({ rule }) => rule === 'unreachable').map(({ pattern, severity }) => [pattern, severity]),
  )
  assert.deepEqual(
    Object.keys(cases).map(name => [name, severities[`/${name}/a`]]),
    Object.entries(cases).map(([name, [severity]]) => [name, severity]),
  )
})

it('lists a function that answers at a path, unless all that it can answer is 404', async t => {
  const serving = {
    either: '(req, res) => (req.query.id ? res.json([]) : res.sendStatus(404))',
    early: "(req, res) => { if (!req.query.id) return res.status(404).end(); res.send('all') }",
    late: '(req, res) => { if (req.query.id) res.json([]); res.status(404).end() }',
    caught: '(req, res) => { try { res.json([]) } catch { res.sendStatus(404) } }',
    reset: '(req, res) => { res.status(404); if (req.query.id) res.status(200); res.end() }',
    comment: '(req, res) => res.json([]) /* 404 */',
    named: 'function notFound(req, res) { res.json([]) }',
    passed: '(req, res, next) => (req.query.id ? res.json([]) : next(createError(404)))',
  }
  const closing = {
    status: "(req, res) => { console.log(req.url); res.type('text').status(404).send('no') }",
    both: "(req, res) => { res.statusCode = 404; if (req.xhr) return res.json({}); res.end('no') }",
    error: '(req, res, next) => next(createError(404))',
    thrown: "() => { throw new Error('no') }",
  }
  const lines = Object.entries({ ...serving, ...closing }).map(([name, fn]) => `app.use('/${name}', ${fn})`)
  const app = await inlineApp(t, `${HEAD}\napp.get('/', view)\n${lines.join('\n')}`)
  assert.deepEqual(
    app.model
      .routes()
      .slice(1)
      .map(({ pattern }) => pattern),
    Object.keys(serving).map(name => `/${name}/*`),
  )
})
