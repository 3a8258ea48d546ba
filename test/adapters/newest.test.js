// What only Nest 12 and Hono 5 have. Both are ES modules, which these CommonJS projects reach through require().
import assert from 'node:assert/strict'
import { it } from 'node:test'
import { p } from '../support/p.js'
import { nestProject } from './nest/support.js'
import { casesToRun, load, names } from './support/drivers.js'
import { inlineApp } from './support/inline-app.js'

const SECURED = `
  import { AuthGuard } from '@nestjs/passport'
  import { applyDecorators } from '@nestjs/common'
  const Auth = () => applyDecorators(UseGuards(AuthGuard('jwt')))
  @Controller() class Shop {
    @Post('order') order() { return 'ordered' }
    @Post('webhook') webhook() {}
    @Auth() @Get('me') me() {}
  }
  @Module({ controllers: [Shop] }) class AppModule {}
  create(AppModule).then(app => {
    app.enableCsrfProtection({ exclude: ['webhook'] })
    app.useSecurityHeaders()
    return app.listen(0)
  })`

for (const platform of casesToRun(['Fastify', 'Express'], 1)) {
  it(`names the security features of Nest 12 on ${platform}`, async t => {
    const cwd = nestProject(SECURED, { version: 12, platform })
    const { env, model } = await load(cwd, 'main.ts')
    t.after(() => env.closer())
    const own = layers => names(layers).filter(name => !name.endsWith('Parser'))
    const [order, webhook, me] = ['/order', '/webhook', '/me'].map(path =>
      model.routes().find(({ pattern }) => pattern === path),
    )
    assert.deepEqual(own(order.middleware), ['useSecurityHeaders', 'enableCsrfProtection'])
    assert.deepEqual(own(webhook.middleware), ['useSecurityHeaders'])
    assert.deepEqual(own(model.chain().chain), ['useSecurityHeaders', 'enableCsrfProtection', 'AuthGuard'])
    assert.equal(me.middleware.at(-1).annotation(), "AuthGuard('jwt')")

    const args = ['request', 'main.ts', '/order', '-m', 'POST', '-H', 'Sec-Fetch-Site: cross-site', '--trace']
    const { stderr } = await p(args, { cwd })
    assert.match(
      stderr,
      /useSecurityHeaders +main\.ts:\d+.*\n.*enableCsrfProtection +main\.ts:\d+ +threw ForbiddenException/,
    )
  })
}

it("names the functions that Hono 5's defineHandler wraps", async t => {
  const app = await inlineApp(
    t,
    `
    const { Hono } = require('hono')
    const { defineHandler } = require('hono/handler')
    const listBooks = defineHandler(c => ['Emma'])
    const saveBook = defineHandler({ json: value => value })(function checkOwner(c, next) { return next() }, (c, { json }) => json)
    const app = module.exports = new Hono()
    app.get('/', listBooks)
    app.put('/', saveBook)
    app.get('/:id', defineHandler({ param: value => value })(function showBook(c, { param }) { return param }))`,
    { packages: 'newest', entry: 'app.cjs' },
  )
  assert.deepEqual(app.rows, ['GET / listBooks', 'PUT / saveBook', 'GET /:id showBook'])
  assert.deepEqual(names(app.route('saveBook').middleware), ['checkOwner'])
  const { stdout, stderr } = await p(['request', 'app.cjs', '/7', '--trace'], { cwd: app.cwd })
  assert.equal(stdout.trim(), '{"id":"7"}')
  assert.match(stderr, /handler +showBook +app\.cjs:9 +answered/)
})
