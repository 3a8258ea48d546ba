// One router behind each of tRPC's adapters. What is asserted of all of them is the contract for procedures.
import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, describe, it } from 'node:test'
import { p, pJson, project, repo } from '../support/p.js'
import { answerOf, casesToRun, load, names } from './support/drivers.js'
import { inlineApp } from './support/inline-app.js'

const router = trpc => `
  import { writeFileSync } from 'node:fs'
  import { initTRPC, TRPCError } from '${trpc}'
  import { z } from 'zod'
  const t = initTRPC.create()
  const ran = value => (writeFileSync('ran', ''), value)
  const isAuthed = t.middleware(({ ctx, next }) => {
    if (!ctx.user) throw new TRPCError({ code: 'UNAUTHORIZED' })
    return next()
  })
  const requireRole = role => t.middleware(({ ctx, next }) => next({ ctx: { role } }))
  const timedProcedure = t.procedure.use(async ({ next }) => await next())
  const protectedProcedure = timedProcedure.use(isAuthed)
  export const router = t.router({
    health: t.procedure.query(() => ran('up')), // health
    books: t.router({
      byId: timedProcedure.input(z.object({ id: z.number() })).query(({ input }) => ran(input.id)), // books.byId
      remove: protectedProcedure.meta({ audit: true }).use(requireRole('admin')).mutation(() => ran(1)), // books.remove
      add: t.procedure.input(z.object({ password: z.string() })).use(isAuthed).mutation(() => ran(2)), // books.add
    }),
  })
  export const options = { router, createContext: () => ({}) }`

const EXPRESS = trpc => `
  import express from 'express'
  import { createExpressMiddleware } from '${trpc}/adapters/express'
  export default express().use(function outer(req, res, next) { next() }).use('/api/trpc', createExpressMiddleware(options))`

const HONO = `
  import { Hono } from 'hono'
  const app = new Hono().use(function outer(c, next) { return next() })
  export default app`

const MOUNTS = {
  Express: EXPRESS('@trpc/server'),
  'Express, with tRPC 10': EXPRESS('trpc-server-10'),
  Fastify: `
    import Fastify from 'fastify'
    import { fastifyTRPCPlugin } from '@trpc/server/adapters/fastify'
    const app = Fastify().addHook('onRequest', async function outer() {})
    app.register(fastifyTRPCPlugin, { prefix: '/api/trpc', trpcOptions: options })
    export default app`,
  Hono: `${HONO}
    import { trpcServer } from '@hono/trpc-server'
    app.use('/api/trpc/*', trpcServer(options))`,
  'a Fetch handler': `${HONO}
    import { fetchRequestHandler } from '@trpc/server/adapters/fetch'
    app.all('/api/*', c => fetchRequestHandler({ ...options, endpoint: '/api/trpc', req: c.req.raw }))`,
  Koa: `
    import Koa from 'koa'
    import { createKoaMiddleware } from 'trpc-koa-adapter'
    export default new Koa().use(function outer(ctx, next) { return next() }).use(createKoaMiddleware({ ...options, prefix: '/api/trpc' }))`,
  'its own server': `
    import { createHTTPServer } from '@trpc/server/adapters/standalone'
    createHTTPServer({ ...options, basePath: '/api/trpc/' }).listen(3000)`,
}

const filesFor = (source, trpc = '@trpc/server') => ({
  'router.js': router(trpc),
  'app.js': `import { options } from './router.js'\n${source}`,
})

for (const [name, source] of casesToRun(Object.entries(MOUNTS), 2)) {
  describe(`tRPC on ${name}`, () => {
    const files = filesFor(source, source.includes('trpc-server-10') ? 'trpc-server-10' : undefined)
    const cwd = project(files, { packages: 'companion' })
    const outer = source.includes('outer') ? ['outer'] : []
    const usersOwn = layers => names(layers).filter(each => !/trpc|koaMiddleware/i.test(each))
    let app
    before(async () => (app = await load(cwd)))
    after(() => app?.env.closer())
    const row = path => app.model.routes().find(({ view }) => view.startsWith(`${path} `))

    it('lists each procedure with its kind, its method and its line, and not the mount', () => {
      assert.deepEqual(
        app.model.routes().map(({ methods, pattern, view, opaque }) => [`${methods} ${pattern} ${view}`, opaque]),
        [
          ['GET /api/trpc/health health (query)', false],
          ['GET /api/trpc/books.byId books.byId (query)', false],
          ['POST /api/trpc/books.remove books.remove (mutation)', false],
          ['POST /api/trpc/books.add books.add (mutation)', false],
        ],
      )
      for (const { view, site } of app.model.routes())
        assert.ok(
          readFileSync(site.file, 'utf8')
            .split('\n')
            [site.line - 1].endsWith(`// ${view.split(' ')[0]}`),
          view,
        )
    })

    it("gives the framework's middleware, and then the procedure's", () => {
      const { middleware, metadata } = row('books.remove')
      assert.deepEqual(usersOwn(middleware), [...outer, 'timedProcedure', 'isAuthed', 'requireRole'])
      assert.deepEqual([middleware.at(-1).annotation(), metadata()], ["requireRole('admin')", ['meta.audit = true']])
      assert.ok(middleware.at(-2).aliases().includes('protectedProcedure'))
      assert.deepEqual(usersOwn(row('health').middleware), outer)
    })

    it('explains a URL as the app answers it', async () => {
      const explanation = await app.explain('GET', '/api/trpc/books.byId?input=1')
      assert.equal(answerOf(explanation).route, row('books.byId'))
      assert.deepEqual(usersOwn(explanation.chain), [...outer, 'timedProcedure', 'input validation'])
      for (const [method, path] of [
        ['GET', 'books.remove'],
        ['GET', 'nowhere'],
      ]) {
        assert.equal(answerOf(await app.explain(method, `/api/trpc/${path}`)), undefined)
        assert.ok([404, 405].includes((await app.env.fetch(`/api/trpc/${path}`, { method })).status))
      }
    })

    it('tells who gets in, and runs no resolver', async () => {
      const rows = await pJson(['access', 'app.js'], { cwd })
      assert.deepEqual(
        rows.map(({ verdict, by }) => `${verdict} ${by?.name ?? ''}`.trim()),
        ['open', 'open', 'refused isAuthed', 'refused isAuthed'],
        JSON.stringify(rows),
      )
      assert.equal(existsSync(join(cwd, 'ran')), false)
    })
  })
}

it('traces a procedure', async () => {
  const cwd = project(filesFor(MOUNTS.Express), { packages: 'companion' })
  const { stdout, stderr } = await p(['request', 'app.js', '/api/trpc/books.byId?input={"id":7}', '--trace'], { cwd })
  assert.deepEqual(JSON.parse(stdout), { result: { data: 7 } })
  assert.match(
    stderr,
    /outer[^]*tRPC[^]*timedProcedure[^]*input validation[^]*books\.byId \(query\) +router\.js:\d+ +answered/,
  )
})

it('lists lazy routers, under a mount whose path has a parameter', async t => {
  const app = await inlineApp(
    t,
    `
    import express from 'express'
    import { initTRPC, lazy } from '@trpc/server'
    import { createExpressMiddleware } from '@trpc/server/adapters/express'
    const router = initTRPC.create().router({ shop: lazy(async () => (await import('./router.js')).router) })
    export default express().use('/:team/rpc', createExpressMiddleware({ router, allowMethodOverride: true }))`,
    { packages: 'companion', files: { 'router.js': router('@trpc/server') } },
  )
  assert.equal(app.rows[0], 'GET,POST /:team/rpc/shop.health shop.health (query)')
  assert.deepEqual(answerOf(await app.explain('POST', '/red/rpc/shop.health')).params, { team: 'red' })
})

it('says so where it cannot find the mount', async () => {
  const source = `
    import express from 'express'
    import { createExpressMiddleware } from '@trpc/server/adapters/express'
    export default express().post('/rpc/:name', (req, res) => createExpressMiddleware({ ...options })(req, res))`
  const { stderr } = await p(['routes', 'app.js'], { cwd: project(filesFor(source), { packages: 'companion' }) })
  assert.match(stderr, /tRPC's procedures are missing/)
})

it("counts a subscription's refusal, but no guard that a batch goes past", async () => {
  const source = `
    import express from 'express'
    import { initTRPC, TRPCError } from '@trpc/server'
    import { createExpressMiddleware } from '@trpc/server/adapters/express'
    const t = initTRPC.create()
    const router = t.router({
      secret: t.procedure.query(() => 'secret'),
      ticks: t.procedure.use(() => { throw new TRPCError({ code: 'UNAUTHORIZED' }) }).subscription(async function* () {}),
    })
    export default express()
      .use('/trpc/secret', function guard(req, res, next) { req.query.key ? next() : res.sendStatus(401) })
      .use('/trpc', createExpressMiddleware({ router }))`
  const cwd = project({ 'app.js': source }, { packages: 'companion' })
  const [rows, batch] = await Promise.all([
    pJson(['access', 'app.js'], { cwd }),
    p(['request', 'app.js', '/trpc/secret,secret?batch=1'], { cwd }),
  ])
  assert.match(batch.stdout, /"data":"secret"/)
  assert.deepEqual(
    rows.filter(({ kind }) => kind === 'route').map(({ verdict }) => verdict),
    ['open', 'refused'],
  )
})

it('a snapshot of the first format, which has the mount and no procedure, shows no difference', async () => {
  const cwd = project(filesFor(MOUNTS.Fastify), { packages: 'companion' })
  const { status, stdout } = await p(
    ['routes', 'app.js', '--diff', join(repo, 'test/analysis/snapshots-v1/trpc.json')],
    { cwd },
  )
  assert.deepEqual([status, stdout], [0, ''])
})
