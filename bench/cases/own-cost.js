// What `p` adds to starting an app.
import { range, bin, interleave, project, report, timeNode } from '../harness.js'

const ROUNDS = 11
const LISTEN = "app.listen(0, '127.0.0.1', () => process.env.STOP_AT_LISTEN && process.exit())\n"

const expressApp = lines => `import express from 'express'\nconst app = express()\n${lines.join('\n')}\n${LISTEN}`
const route = path => `app.get('${path}', (req, res) => res.json({ id: req.params.id }))`

/** Laid out as most are: CommonJS, a router and a controller for each resource, guards from factories. */
function usualApp(resources) {
  const actions = {
    list: ['get', '/'],
    show: ['get', '/:id'],
    add: ['post', '/'],
    save: ['put', '/:id'],
    remove: ['delete', '/:id'],
  }
  const controller = Object.keys(actions).map(
    name => `exports.${name} = asyncHandler(async (req, res) => {\n  res.json({ ...req.params, done: '${name}' })\n})`,
  )
  const routes = Object.entries(actions).map(
    ([name, [verb, path]]) => `router.${verb}('${path}', requireLogin, requireRole('${name}'), controller.${name})`,
  )
  const filesOf = n => [
    [`controllers/r${n}.js`, `const { asyncHandler } = require('../middleware')\n${controller.join('\n')}`],
    [
      `routes/r${n}.js`,
      `const { requireLogin, requireRole } = require('../middleware')
const controller = require('../controllers/r${n}')
const router = (module.exports = require('express').Router())
${routes.join('\n')}`,
    ],
  ]
  return {
    ...Object.fromEntries(range(resources).flatMap(filesOf)),
    'package.json': { name: 'bench' },
    'middleware.js': `exports.asyncHandler = fn => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)
exports.requireLogin = (req, res, next) => (req.user ? next() : res.sendStatus(401))
exports.requireRole = role => (req, res, next) => (req.user.roles.includes(role) ? next() : res.sendStatus(403))`,
    'app.js': `const express = require('express')
const app = express()
// About as much library code as an app with a database driver loads.
require('pdfkit')
require('rxjs')
require('nunjucks').configure({ express: app })
new (require('ws').WebSocketServer)({ noServer: true })
app.use(require('helmet')(), express.json({ limit: '1mb' }), express.urlencoded(), express.static('public'))
${range(resources)
  .map(n => `app.use('/r${n}', require('./routes/r${n}'))`)
  .join('\n')}
app.use((req, res) => res.sendStatus(404))
${LISTEN}`,
  }
}

const plain = cwd => () => timeNode(['app.js'], { cwd, env: { STOP_AT_LISTEN: '1' }, isRight: () => true })
const p = (cwd, args, isRight) => () => timeNode([bin, ...args, 'app.js'], { cwd, isRight })
const hasLines = count => stdout => stdout.trimEnd().split('\n').length === count + 2
const hasItems = count => stdout => JSON.parse(stdout).length === count

export default async function () {
  const usual = project(usualApp(10))
  const large = project({ 'app.js': expressApp(range(10_000).map(n => route(`/r${n}/:id`))) })
  // Each earlier route may pass on, so that the findings are warnings and the command succeeds.
  const pair = n => [`app.get('/r${n}/:id', (req, res, next) => res.json({ id: req.params.id }))`, route(`/r${n}/me`)]
  const shadowed = project({ 'app.js': expressApp(range(1000).flatMap(pair)) })
  const cases = [
    [
      'an Express app of 50 routes',
      1.15,
      { 'p routes': p(usual, ['routes'], hasLines(50)), 'node, up to listen': plain(usual) },
    ],
    [
      'Express, 10,000 routes',
      1.8,
      { 'p routes --json': p(large, ['routes', '--json'], hasItems(10_000)), 'node, up to listen': plain(large) },
    ],
    [
      'Express, 2,000 routes, half shadowed',
      2,
      {
        'p check --json': p(shadowed, ['check', '--json'], hasItems(1000)),
        'p routes': p(shadowed, ['routes'], hasLines(2000)),
      },
    ],
  ]
  for (const [title, atMost, contenders] of cases)
    report(title, await interleave(contenders, ROUNDS), { unit: 'ms', atMost })
}
