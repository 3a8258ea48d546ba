import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { describe, test } from 'node:test'
import { expressApp, ourApp } from '../../support/apps.js'
import { fixture, p, pJson, project } from '../../support/p.js'

const express = (...lines) =>
  expressApp(
    [
      'const end = (req, res) => res.end(), auth = (req, res, next) => next(), onError = (error, req, res, next) => res.end()',
      ...lines,
    ].join('\n'),
  )
const summary = findings => findings.map(({ rule, severity, source }) => `${rule} ${severity} ${source}`)

describe('p check', { concurrency: 2 }, () => {
  test('a route that an earlier one takes is an error, with a witness and both places', async () => {
    const cwd = project({ 'app.js': express("app.get('/users/:id', end)", "app.get('/users/me', end)") })
    const [{ message, ...finding }, ...others] = await pJson(['check', 'app.js'], { cwd, status: 1 })
    const related = [{ pattern: '/users/:id', source: 'app.js:4' }]
    const witness = { witness: '/users/me', method: 'GET', headers: {} }
    assert.deepEqual(
      [finding, others],
      [{ rule: 'unreachable', severity: 'error', pattern: '/users/me', source: 'app.js:5', related, ...witness }, []],
    )
    assert.equal(
      (await p(['check', 'app.js'], { cwd })).stdout,
      `app.js:5: error: ${message} [unreachable]\n  witness: GET /users/me\n`,
    )
    assert.match(
      (await p(['check', 'app.js', '--reporter', 'github'], { cwd, env: { GITHUB_WORKSPACE: dirname(cwd) } })).stdout,
      /^::error file=project\/app\.js,line=5,title=p check%3A unreachable::GET .*\n$/,
    )
  })

  const cases = {
    'a duplicate': [express("app.get('/a/:x', end)", "app.get('/a/:y', end)"), 'duplicate error app.js:5'],
    'a route behind one that may pass on': [
      express("app.get('/:id', (req, res, next) => (req.query.a ? res.end() : next()))", "app.get('/me', end)"),
      'unreachable warning app.js:5',
    ],
    'a route behind the not-found handler': [
      express('app.use((req, res) => res.sendStatus(404))', "app.get('/a', end)"),
      'unreachable error app.js:5',
    ],
    'middleware after its routes': [
      express("app.get('/admin/a', end)", "app.use('/admin', auth)"),
      'late-middleware warning app.js:5',
    ],
    'an error handler before the routes': [
      express('app.use(onError)', "app.get('/a', end)"),
      'early-error-handler warning app.js:4',
    ],
    'a route with no view': [ourApp("config.addRoute('a', '/a')"), 'no-view warning app.js:5'],
    'a route mismatch': [
      ourApp("config.addRoute('a', '/a', { requestMethod: 'GET' }).addView(() => '', { requestMethod: 'PUT' })"),
      'route-mismatch error app.js:5',
    ],
    'a route behind one that keeps the request without answering': [
      ourApp(
        "config.addRoute('a', '/a').addView(() => '', { requestMethod: 'GET' })\nconfig.addRoute('b', '/a').addView(() => '', { requestMethod: 'POST' })",
      ),
      'unreachable error app.js:6',
    ],
  }
  for (const [name, [source, expected]] of Object.entries(cases)) {
    test(`finds ${name}`, async () => {
      const findings = await pJson(['check', 'app.js'], {
        cwd: project({ 'app.js': source }),
        status: expected.includes(' error ') ? 1 : 0,
      })
      assert.deepEqual(summary(findings), [expected])
    })
  }

  test('routes that overlap only in part are sound', async () => {
    const routes = [
      '/a/{id:\\\\d+}',
      '/a/{name}',
      '/b/{id:[a-z0-9]+}',
      '/b/{any}',
      '/c/{one}',
      '/c/*rest',
      '/d/new',
      '/d/{word:new|old}',
      '/e/{name}.json',
      '/e/{name}',
    ]
    const cwd = project({
      'app.js':
        ourApp(`${routes.map((pattern, n) => `config.addRoute('r${n}', '${pattern}').addView(() => '')`).join('\n')}
  config.addRoute('xhr', '/f', { xhr: true }).addView(() => '')
  config.addRoute('plain', '/f').addView(() => '')`),
    })
    assert.deepEqual(await pJson(['check', 'app.js'], { cwd }), [])
  })

  for (const name of readdirSync(fixture(''))) {
    test(`prints nothing for the ${name} example`, async () => {
      const { status, stdout } = await p(['check'], { cwd: fixture(name) })
      assert.deepEqual([status, stdout], [0, ''])
    })
  }

  test('debugging aids are an error only on a public address', async () => {
    const cwd = project({
      'app.js': ourApp(''),
      'dev.yaml': `pipeline: { pipeline: [errors, site] }
filter:errors: { use: pyramidion#evalerror }
app:site:
  use: ./app.js
  pyramid.debug_notfound: true
server: { host: "%(host)s" }`,
    })
    assert.deepEqual(await pJson(['check', 'host=127.0.0.1'], { cwd }), [])
    assert.deepEqual(summary(await pJson(['check', 'host=0.0.0.0'], { cwd, status: 1 })), [
      'debug-in-public error dev.yaml:2',
      'debug-in-public error dev.yaml:5',
    ])
  })

  test('--require with --except, and rules that the pcheck section switches off', async () => {
    const cwd = project({
      'app.js': express(
        "app.get('/a', auth, end)",
        "app.get('/a', auth, end)",
        "app.get('/public/b', end)",
        "app.get('/c', end)",
      ),
      'dev.yaml': 'app: { use: ./app.js }\npcheck: { disable: [duplicate] }',
      'typo.yaml': 'app: { use: ./app.js }\npcheck:\n  duplicat: off',
    })
    assert.deepEqual(
      summary(await pJson(['check', '--require', 'auth', '--except', '/public/*'], { cwd, status: 1 })),
      ['require error app.js:7'],
    )
    assert.match(
      (await p(['check', 'typo.yaml'], { cwd })).stderr,
      /typo\.yaml:3: There is no rule "duplicat"\.\nDid you mean "duplicate"/,
    )
  })
})

test("a router's closing handler, a missing slash and an empty route are each found at their line", async () => {
  const cwd = project({
    'app.js': `import express from 'express'
    export const app = express(), view = (req, res) => res.end(), auth = (req, res, next) => next()
    app.use('/api', express.Router().get('/a', auth, view).use((req, res) => res.sendStatus(404)))
    app.get('/api/late', view)
    app.use('shop', express.Router().get('/a', view))
    app.use('/shop', express.Router().get('b', view))
    app.route('/empty')`,
  })
  const findings = await pJson(['check', 'app.js'], { cwd, status: 1 })
  assert.deepEqual(findings.map(({ source, rule }) => `${source} ${rule}`).sort(), [
    'app.js:4 unreachable',
    'app.js:5 unreachable',
    'app.js:6 unreachable',
    'app.js:7 no-view',
  ])
  assert.match((await p(['check', 'app.js', '--require', 'auht'], { cwd })).stderr, /Did you mean "auth"/)
})

test('a permission that no security policy enforces is an error, also behind a filter', async () => {
  const cwd = project({
    'app.js': ourApp(`config.addRoute('open', '/').addView(() => 'open', { renderer: 'string' })
  config.addRoute('admin', '/admin').addView(() => 'admin', { renderer: 'string', permission: 'manage' })
  if (settings.policy) config.setSecurityPolicy({ identity: () => null })`),
    'dev.yaml': "app: { use: ./app.js, filter-with: 'pyramidion#translogger' }",
  })
  assert.deepEqual(summary(await pJson(['check', 'dev.yaml'], { cwd, status: 1 })), [
    'ignored-permission error app.js:6',
  ])
  assert.deepEqual(await pJson(['check', 'app.js', 'policy=yes'], { cwd }), [])
})
