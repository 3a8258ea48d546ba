// `p access` against the guards that apps really use. A route's name begins with the verdict that it must get.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { p, pJson, project, write } from '../../support/p.js'

const token = createRequire(import.meta.url)('jsonwebtoken').sign({ sub: 'ann', role: 'member' }, 'secret')
const MARK = "const mark = () => (process.getBuiltinModule('fs').writeFileSync('handled', ''), 'done')\n"
const appOf = files => project(files, { packages: 'test/full/guards' })

const nest = (platform, decorator = "@Roles('admin')") => ({
  'package.json': { name: 'shop' },
  'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
  'main.ts': `import { Controller, Get, Injectable, Module, Param, ParseIntPipe, Post, SetMetadata, UseGuards, applyDecorators } from '@nestjs/common'
import { APP_GUARD, NestFactory, Reflector } from '@nestjs/core'
import { AuthGuard, PassportStrategy } from '@nestjs/passport'
import { ${platform}Adapter } from '@nestjs/platform-${platform.toLowerCase()}'
import { ExtractJwt, Strategy } from 'passport-jwt'
${MARK}
const Public = () => SetMetadata('public', true)
const Roles = (...roles) => SetMetadata('roles', roles)
@Injectable() class Jwt extends PassportStrategy(Strategy) {
  constructor() { super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: 'secret' }) }
  validate(payload) { return payload }
}
@Injectable() class LoginGuard extends AuthGuard('jwt') {
  constructor(private reflector: Reflector) { super() }
  canActivate(context) { return this.reflector.get('public', context.getHandler()) || super.canActivate(context) }
}
@Injectable() class RolesGuard {
  constructor(private reflector: Reflector) {}
  canActivate(context) { return this.reflector.get('roles', context.getHandler())?.includes(context.switchToHttp().getRequest().user?.role) ?? true }
}
@Controller() class Shop {
  @Public() @Get('open/:id') show(@Param('id', ParseIntPipe) id: number) { return mark() }
  @Post('refused') save() { return mark() }
  ${decorator} @Get('refused-even-with-token') users() { return mark() }
}
@Module({ controllers: [Shop], providers: [Jwt, { provide: APP_GUARD, useClass: LoginGuard }, { provide: APP_GUARD, useClass: RolesGuard }] })
class AppModule {}
NestFactory.create(AppModule, new ${platform}Adapter()).then(app => app.listen(3000))`,
})

const APPS = {
  'passport and express-jwt, behind a rate limiter and celebrate': {
    'app.js': `import express from 'express'
import passport from 'passport'
import { ExtractJwt, Strategy } from 'passport-jwt'
import { expressjwt } from 'express-jwt'
import { rateLimit } from 'express-rate-limit'
import { Joi, celebrate } from 'celebrate'
${MARK}
const handler = (req, res) => res.send(mark())
passport.use(new Strategy({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: 'secret' }, (user, done) => done(null, user)))
const login = passport.authenticate('jwt', { session: false })
const named = celebrate({ body: Joi.object({ name: Joi.string().required() }) })
const app = express().use(rateLimit({ limit: 1 }), express.json())
app.post('/open', named, handler)
app.post('/refused', named, login, handler)
app.get('/refused-even-with-token', (req, res, next) => (req.user?.admin ? next() : res.sendStatus(403)), handler)
app.use('/api', expressjwt({ secret: 'secret', algorithms: ['HS256'] }).unless({ path: ['/api/open', /\\/open-in-part\\/guest$/] }))
app.get('/api/open', handler)
app.get('/api/refused/:id', handler)
app.get('/api/open-in-part/:who', handler)
app.listen(3000)`,
  },
  'express-session and csurf': {
    'app.js': `import express from 'express'
import session from 'express-session'
import csurf from 'csurf'
${MARK}
const handler = (req, res) => res.send(mark())
const app = express().use(session({ secret: 'secret', resave: false, saveUninitialized: false }), express.json(), csurf())
app.get('/open-form', handler)
app.post('/open-form', handler)
app.post('/refused-even-with-token', (req, res, next) => (req.session.user ? next() : res.redirect('/login')), handler)
app.listen(3000)`,
  },
  'csrf-csrf, whose token a handler gives': {
    'app.js': `import express from 'express'
import cookies from 'cookie-parser'
import { doubleCsrf } from 'csrf-csrf'
${MARK}
const { doubleCsrfProtection } = doubleCsrf({ getSecret: () => 'secret', getSessionIdentifier: () => 'anyone' })
const app = express().use(cookies(), doubleCsrfProtection)
app.post('/open', (req, res) => res.send(mark()))
app.listen(3000)`,
  },
  'koa-jwt': {
    'app.js': `import Koa from 'koa'
import Router from '@koa/router'
import jwt from 'koa-jwt'
${MARK}
const handler = context => void (context.body = mark())
const router = new Router().get('/open', handler).get('/refused', handler).get('/open-in-part/:file', handler)
new Koa().use(jwt({ secret: 'secret' }).unless({ path: ['/open'], ext: '.png' })).use(router.routes()).listen(3000)`,
  },
  '@fastify/jwt and @fastify/auth': {
    'app.js': `import Fastify from 'fastify'
import jwt from '@fastify/jwt'
import auth from '@fastify/auth'
import connect from '@fastify/express'
import express from 'express'
${MARK}
const app = Fastify()
await app.register(jwt, { secret: 'secret' }).register(auth).register(connect)
const verify = async request => void (await request.jwtVerify())
const schema = { body: { type: 'object', required: ['name'] } }
app.use('/open-router', express.Router().use((req, res) => res.send(mark())))
app.post('/open', { schema }, async () => mark())
app.post('/refused', { schema, preHandler: app.auth([verify]) }, async () => mark())
app.get('/open-to-either', { preHandler: app.auth([verify, async () => {}]) }, async () => mark())
app.register(async scope => {
  scope.addHook('onRequest', async request => request.routeOptions.config.public || request.jwtVerify())
  scope.get('/refused-in-scope', async () => mark())
  scope.get('/open-in-scope', { config: { public: true } }, async () => mark())
})
await app.listen({ port: 3000 })`,
  },
  "Hono's jwt and bearerAuth": {
    'app.js': `import { Hono } from 'hono'
import { bearerAuth } from 'hono/bearer-auth'
import { except } from 'hono/combine'
import { csrf } from 'hono/csrf'
import { jwt } from 'hono/jwt'
${MARK}
const handler = c => c.text(mark())
const app = new Hono().use(csrf())
app.use('/api/*', except(['/api/open', '/api/open-in-part/guest'], jwt({ secret: 'secret', alg: 'HS256' })))
app.post('/api/open', handler).get('/api/refused/:id', handler).get('/api/open-in-part/:who', handler)
app.get('/refused-even-with-token', (c, next) => bearerAuth({ token: c.env.T ?? 'other' })(c, next), handler)
export default app`,
  },
  'Nest on Express, with Reflector': nest('Express'),
}

describe('p access with', { concurrency: 2 }, () => {
  for (const [name, files] of Object.entries(APPS)) {
    test(name, async () => {
      const cwd = appOf(files)
      const verdicts = async (...flags) =>
        (await pJson(['access', ...flags], { cwd })).map(({ pattern, verdict, why }) => ({ pattern, verdict, why }))
      const assertVerdicts = (rows, refused) => {
        assert.ok(rows.length > 0)
        for (const { pattern, verdict, why } of rows)
          assert.equal(verdict, refused.test(pattern) ? 'refused' : 'open', `${pattern}: ${why}`)
      }
      assertVerdicts(await verdicts(), /refused/)
      assertVerdicts(await verdicts('-H', `Authorization: Bearer ${token}`), /refused-even/)
      assert.ok(!existsSync(join(cwd, 'handled')))
    })
  }
})

test('an admin route of Nest that becomes @Public() shows in a diff, and fails the gate', async () => {
  const cwd = appOf(nest('Express'))
  const gate = ['check', '--require-auth', '--except', 'GET /open/*']
  for (const name of ['routes', 'access']) await p([name, '-o', `${name}.json`], { cwd })
  assert.deepEqual(await pJson(gate, { cwd }), [])
  write(cwd, nest('Express', '@Public()'))
  assert.match(
    (await p(['routes', '--diff', 'routes.json'], { cwd })).stdout,
    /lost @Roles\('admin'\); gained @Public\(\)/,
  )
  assert.match((await p(['access', '--diff', 'access.json'], { cwd })).stdout, /refused by LoginGuard -> open/)
  assert.deepEqual(
    (await pJson(gate, { cwd, status: 1 })).map(({ rule }) => rule),
    ['open-route'],
  )
  assert.equal((await pJson(['routes', '--with', '@Public()'], { cwd })).length, 2)
  assert.equal((await p(['check', '--require', '@Public()', '--except', '/refused'], { cwd })).status, 1)
})
