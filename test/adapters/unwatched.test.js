// Apps that were built before the adapters could watch, as when a test imports its app and then calls bootstrap().
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { node, project } from '../support/p.js'

const SCRIPT = `
  import './app.js'
  import { bootstrap } from 'pyramidion'
  const env = await bootstrap('app.js')
  const model = await env[Symbol.for('pyramidion.model')]()
  const rows = model.routes().map(({ methods, pattern, view, middleware }) => [methods, pattern, view, ...middleware.map(({ name }) => name)].join(' '))
  console.log(JSON.stringify([rows, await (await env.fetch('/red/books/1')).text()]))
  await env.closer()`

const EXPRESS = `
  import express from 'express'
  const books = express.Router().all('/:id', function guard(req, res, next) { next() }, function show(req, res) { res.send('book') })
  export default express().use('/:team/books', books)`

const APPS = {
  'Express 4': ['older', EXPRESS],
  'Express 5': ['current', EXPRESS],
  Koa: [
    'current',
    `
    import Koa from 'koa'
    import Router from '@koa/router'
    const books = new Router({ prefix: '/:team/books' })
    books.all('/:id', function guard(ctx, next) { return next() }, function show(ctx) { ctx.body = 'book' })
    export default new Koa().use(books.routes())`,
  ],
  Hono: [
    'current',
    `
    import { Hono } from 'hono'
    const books = new Hono().all('/:id', function guard(c, next) { return next() }, function show(c) { return c.text('book') })
    export default new Hono().route('/:team/books', books)`,
  ],
}

for (const [name, [packages, source]] of Object.entries(APPS)) {
  it(`reads what ${name} itself has kept`, async () => {
    const cwd = project({ 'app.js': source, 'script.js': SCRIPT }, { packages })
    const { stdout, stderr } = await node(['script.js'], { cwd })
    assert.equal(stdout.trim(), JSON.stringify([['* /:team/books/:id show guard'], 'book']), stderr)
  })
}

it('says that it did not see the framework load', async () => {
  const hono = project({ 'app.js': APPS.Hono[1], 'script.js': SCRIPT })
  const nest = project({
    'script.js': SCRIPT,
    'app.js': `
      import { Module } from '@nestjs/common'
      import { NestFactory } from '@nestjs/core'
      class AppModule {}
      Module({})(AppModule)
      export default await (await NestFactory.create(AppModule, { logger: false })).init()`,
  })
  const [ofHono, ofNest] = await Promise.all([hono, nest].map(cwd => node(['script.js'], { cwd })))
  assert.match(ofHono.stderr, /This copy of Hono was bundled or loaded earlier/)
  assert.match(
    ofNest.stderr,
    /This copy of NestJS was bundled or loaded earlier, so its controllers, guards and pipes are missing/,
  )
})
