// The call that made a middleware, as it is shown beside a route.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { inlineApp } from '../adapters/support/inline-app.js'

const FACTORY = '(...given) => (req, res, next) => next(given.error)'

async function annotationsOf(t, expressions, { head = '', ...options } = {}) {
  const app = await inlineApp(
    t,
    `import express from 'express'
    ${head}
    export const app = express()
    const make = ${FACTORY}, requireRole = make, session = make, auth = make, cookieParser = make, basicAuth = make
    const asyncHandler = fn => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)
    ${expressions.map((expression, n) => `app.get('/${n}', ${expression}, (req, res) => res.end())`).join('\n')}`,
    options,
  )
  return app.model.routes().map(({ middleware }) => middleware[0].annotation())
}

async function check(t, cases, options) {
  assert.deepEqual(
    await annotationsOf(
      t,
      cases.map(([written]) => written),
      options,
    ),
    cases.map(([, shown]) => shown),
  )
}

it('is written in one way, however the call was laid out', t =>
  check(
    t,
    [
      [`requireRole(\n  "admin", // who\n  \`it's\`,\n)`, String.raw`requireRole('admin', 'it\'s')`],
      [
        `make({"a":1_000,'b-c':[0x10,/x/i],make:make, run(req){ return req }})`,
        "make({ a: 1000, 'b-c': [16, /x/i], make, run: (…) => … })",
      ],
      ['make<string>(("a" as const)!, (1 + 2) * 3)', "make('a', (1 + 2) * 3)"],
      ["asyncHandler(requireRole('admin'))", "requireRole('admin')"],
      ['asyncHandler(async (req, res, next) => next())', undefined],
      ['make()', undefined],
    ],
    { entry: 'app.ts' },
  ))

it('is found through variables, members, lists and other modules', t =>
  check(
    t,
    [
      ['isAdmin', "role('admin')"],
      ['guards.isStaff', "role('staff')"],
      ['renamed', "role('staff')"],
      ['old.isOwner', "role('owner')"],
      ['old.table.edit', "role('editor')"],
      ['list', "role('admin')"],
      ['changed', undefined],
    ],
    {
      head: `import { isAdmin, isStaff as renamed } from './guards/index.js'
      import * as guards from './guards/index.js'
      import old from './old.cjs'
      const list = [isAdmin]
      let changed = guards.role('before')
      changed = guards.role('after')`,
      files: {
        'guards/index.js': `export * from './roles.js'`,
        'guards/roles.js': `export const role = ${FACTORY}, isAdmin = role('admin')\nconst staff = role('staff')\nexport { staff as isStaff }`,
        'old.cjs': `const role = ${FACTORY}, table = {}\ntable.edit = role('editor')\nmodule.exports = { isOwner: role('owner'), table }`,
      },
    },
  ))

it('masks secrets, and keeps roles and permissions', t =>
  check(t, [
    ["session({ secret: 'keyboard cat', name: 'sid' })", "session({ secret: '********', name: 'sid' })"],
    ["auth({ token: 'abc', algorithms: ['HS256'] })", "auth({ token: '********', algorithms: ['HS256'] })"],
    ["cookieParser('cat')", "cookieParser('********')"],
    ["basicAuth({ users: { ann: 'pw' } })", "basicAuth({ users: { ann: '********' } })"],
    ["make(process.env.JWT_SECRET || 'dev')", "make(process.env.JWT_SECRET || '********')"],
    ["make('a81f0c2e77d94b3c9e5a', 'redis://u:pw@host')", "make('********', 'redis://u:********@host')"],
    ["auth('hunter2!')", "auth('********')"],
    ["auth('manageUsers', 'orders:read')", "auth('manageUsers', 'orders:read')"],
    ["requireRole('reset-password')", "requireRole('reset-password')"],
  ]))

it('still shows a change in the part of a long call that it leaves out', async t => {
  const [a, b] = await annotationsOf(
    t,
    ['a', 'b'].map(last => `make(${"'word', ".repeat(50)}'${last}')`),
  )
  assert.ok(a.length <= 200)
  assert.notEqual(a, b)
})

const OTHERS = {
  Koa: `import Koa from 'koa'
    import Router from '@koa/router'
    const router = new Router().use(role('reader')).get('/', isAdmin, role('owner'), ctx => {})
    export const app = new Koa().use(router.routes())`,
  Hono: `import { Hono } from 'hono'
    export const app = new Hono().use('*', role('reader')).get('/', isAdmin, role('owner'), c => c.text(''))`,
  Fastify: `import Fastify from 'fastify'
    export const app = Fastify().addHook('onRequest', role('reader'))
    app.route({ method: 'GET', url: '/', onRequest: isAdmin, preHandler: [role('owner')], handler: () => '' })`,
}

for (const [framework, body] of Object.entries(OTHERS)) {
  it(`is given in ${framework}`, async t => {
    const head = "const role = name => async (first, next) => (name ? next() : 0), isAdmin = role('admin')\n"
    const [{ middleware }] = (await inlineApp(t, head + body)).model.routes()
    assert.deepEqual(
      middleware.map(layer => layer.annotation()),
      ["role('reader')", "role('admin')", "role('owner')"],
    )
  })
}
