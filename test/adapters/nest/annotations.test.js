// What decorators say of a route, in a Nest that is CommonJS (11) and in one that is an ES module (12).
import assert from 'node:assert/strict'
import { after, before, describe, it } from 'node:test'
import { load, names } from '../support/drivers.js'
import { nestProject } from './support.js'

const DECORATORS = `
  import { applyDecorators, mixin, SetMetadata, UseGuards } from '@nestjs/common'
  import { Reflector } from '@nestjs/core'
  export class RolesGuard { constructor(readonly limit?: number) {} canActivate() { return true } }
  export const Owns = (what: string) => mixin(class OwnsGuard { canActivate() { return !!what } })
  export const Public = () => SetMetadata('isPublic', true)
  export const Roles = (...roles: unknown[]) => SetMetadata('roles', roles)
  export const Scopes = Reflector.createDecorator<string[]>()
  export const AdminOnly = () => applyDecorators(Roles('admin'), UseGuards(new RolesGuard()))
  export const Reading = () => applyDecorators(Scopes(['read']))
  export const Login = () => applyDecorators(UseGuards(new RolesGuard()))`

const SOURCE = `
  import { HttpCode, SetMetadata } from '@nestjs/common'
  import { AdminOnly, Login, Owns, Public, Reading, Roles, RolesGuard, Scopes } from './decorators'
  enum Role { Editor = 'editor', Root = 7 }
  const requireRole = (role: string) => (req, res, next) => next(req.role === role ? undefined : new Error())
  const STAFF = ['clerk', 'boss']
  @Roles('member') class Base { @Public() @Get('inherited') inherited() {} }
  const Located = () => (target: any) => { target.stack = new Error().stack }
  @Located() class Entity {}
  @Controller() class Plain {
    @Get('stack') stack() { return (Entity as any).stack }
    @Get('plain') @HttpCode(201) plain(@Param('id') id: string) {}
    @Get('open') @Public() open() {}
    @Roles( "admin", // the owner
      'editor') @Scopes(['write']) @Get('two') two() {}
    @Roles(Role.Editor) @Get('named') named() {}
    @Roles(Role.Root) @Get('numbered') numbered() {}
    @Roles(...STAFF) @Get('staff') staff() {}
    @AdminOnly() @Get('composed') composed() {}
    @Reading() @Get('reading') reading() {}
    @Login() @Get('login') login() {}
    @SetMetadata('hook', { secret: 'hunter2', tries: 3 }) @Get('raw') raw() {}
    @UseGuards(Owns('book'), new RolesGuard(5), new RolesGuard()) @Get('made') made() {}
  }
  @Controller('derived') class Derived extends Base {}
  @Module({ controllers: [Plain, Derived] }) class AppModule {
    configure(consumer) { consumer.apply(requireRole('clerk')).forRoutes('plain') }
  }
  create(AppModule).then(app => app.useGlobalGuards(new RolesGuard(9)).listen(0))`

for (const version of [11, 12]) {
  describe(`annotations on NestJS ${version}`, () => {
    let app
    before(
      async () =>
        (app = await load(nestProject(SOURCE, { version, files: { 'decorators.ts': DECORATORS } }), 'main.ts')),
    )
    after(() => app?.env.closer())
    const row = method => app.model.routes().find(({ view }) => view.endsWith(`.${method}`))
    const metadataOf = method => row(method).metadata()

    it("gives the app's own decorators as written, and none of Nest's", () => {
      assert.deepEqual(['plain', 'open', 'two', 'named', 'inherited'].map(metadataOf), [
        [],
        ['@Public()'],
        ["@Roles('admin', 'editor')", "@Scopes(['write'])"],
        ['@Roles(Role.Editor)'],
        ["@Roles('member')", '@Public()'],
      ])
    })

    it('adds the value where the arguments do not tell it', () => {
      assert.deepEqual(['numbered', 'staff', 'reading'].flatMap(metadataOf), [
        '@Roles(Role.Root) = [7]',
        "@Roles(...STAFF) = ['clerk', 'boss']",
        "@Reading() = ['read']",
      ])
    })

    it('looks inside composed decorators', () => {
      assert.deepEqual(['composed', 'login'].map(metadataOf), [['@AdminOnly()', "@Roles('admin')"], ['@Login()']])
    })

    it("leaves a decorator the stack by which MikroORM finds its class's file", async () => {
      assert.match(
        await (await app.env.fetch('/stack')).text(),
        /at Reflect\.decorate .*\n +at .*decorate .*\n.*main\.ts/,
      )
    })

    it('masks secrets', () => {
      assert.deepEqual(metadataOf('raw'), ["@SetMetadata('hook', { secret: '********', tries: 3 })"])
    })

    it('gives the call that made a middleware', () => {
      assert.equal(row('plain').middleware.at(-2).annotation(), "requireRole('clerk')")
    })

    it('gives the call that made a guard', () => {
      const guards = row('made').middleware.filter(({ kind }) => kind === 'guard')
      assert.deepEqual(names(guards), ['RolesGuard', 'Owns', 'RolesGuard', 'RolesGuard'])
      assert.deepEqual(
        guards.map(guard => guard.annotation()),
        ['RolesGuard(9)', "Owns('book')", 'RolesGuard(5)', undefined],
      )
    })
  })
}
