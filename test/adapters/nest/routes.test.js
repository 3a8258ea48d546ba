import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { p, pJson } from '../../support/p.js'
import { PLATFORMS, explainer, names, nestProject, placeOf, summary, traced, verdicts } from './support.js'

const APP = `
const ran = (request: any, name: string) => ((request.raw ?? request).ran ??= []).push(name) > 0
class Noting { canActivate(context: any) { return ran(context.switchToHttp().getRequest(), this.constructor.name) } }
class ProvidedGuard extends Noting {}
class GlobalGuard extends Noting {}
class ControllerGuard extends Noting {}
class MethodGuard extends Noting {}
class Timing { intercept(context: any, next: any) { return next.handle() } }
class Trim { transform(value: unknown) { return value } }
@Catch() class Apology { catch(error: any, host: any) { host.switchToHttp().getResponse().status(418).send('sorry') } }
class Session { use(request: any, response: any, next: any) { ran(request, 'Session'); next() } }
function audit(request: any, response: any, next: any) { ran(request, 'audit'); next() }
const RoleGuard = () => { class MixinRoleGuard extends Noting {}; return mixin(MixinRoleGuard) }

@Controller('users')
@UseGuards(ControllerGuard)
class Users {
  @Get(':id')
  @UseGuards(MethodGuard)
  @UseInterceptors(Timing)
  @UseFilters(Apology)
  one(@Param('id', ParseIntPipe) id: number) { return 'user ' + id }

  @Post()
  @UseGuards(RoleGuard())
  add() {}
}
@Controller()
class Front {
  @Get('users/me') me() {}
  @Post('login') login() {}
  @Get('health') health() {}
  @Get('news') @Version('1') oldNews() {}
  @Get('news') @Version('2') news() {}
}
@Controller({ path: 'panel', host: ':tenant.example.com' })
class Panel { @Get() show() {} }
@Module({ controllers: [Panel] }) class AdminModule {}

@Module({
  imports: [AdminModule, RouterModule.register([{ path: 'admin', module: AdminModule }])],
  controllers: [Users, Front],
  providers: [{ provide: APP_GUARD, useClass: ProvidedGuard }],
})
class AppModule {
  configure(consumer: any) {
    consumer.apply(Session).exclude('login').forRoutes(EVERY_PATH)
    consumer.apply(audit).forRoutes({ path: 'users', method: RequestMethod.POST })
  }
}
create(AppModule).then(app => {
  app.setGlobalPrefix('api', { exclude: ['health'] })
  app.enableVersioning({ type: VersioningType.HEADER, header: 'X-Version' })
  app.useGlobalGuards(new GlobalGuard())
  app.useGlobalPipes(new Trim())
  return app.listen(3000)
})`

const GUARDS = ['ProvidedGuard', 'GlobalGuard']
const AROUND_ONE = ['Session', ...GUARDS, 'ControllerGuard', 'MethodGuard', 'Timing', 'Trim', 'ParseIntPipe']
const withoutParsers = list => list.filter(name => !name.endsWith('Parser'))

for (const { version, platform } of PLATFORMS) {
  describe(`a NestJS ${version} app on ${platform}`, () => {
    const cwd = nestProject(APP, { version, platform })
    const at = text => placeOf(cwd, 'main.ts', text)
    let rows, views
    before(
      async () =>
        ([rows, views] = await Promise.all([pJson(['routes', 'main.ts'], { cwd }), explainer(cwd, 'main.ts')])),
    )
    after(() => views?.close())
    const row = view => rows.find(one => one.view === view)

    test('has a row for each method, under the global and the module prefix, and none for middleware', () => {
      assert.deepEqual(summary(rows).sort(), [
        'GET /api/admin/panel Panel.show',
        'GET /api/news Front.news',
        'GET /api/news Front.oldNews',
        'GET /api/users/:id Users.one',
        'GET /api/users/me Front.me',
        'GET /health Front.health',
        'POST /api/login Front.login',
        'POST /api/users Users.add',
      ])
    })

    test("shows the decorator's line, the host and the version", () => {
      assert.equal(row('Users.one').source, at("@Get(':id')"))
      assert.deepEqual(row('Panel.show').predicates, ['host = :tenant.example.com'])
      assert.deepEqual(row('Front.news').predicates, ['version = 2'])
    })

    test('lists middleware, guards, interceptors and pipes in running order, heeding methods and exclusions', () => {
      assert.deepEqual(withoutParsers(row('Users.one').middleware), AROUND_ONE)
      assert.deepEqual(withoutParsers(row('Users.add').middleware), [
        'Session',
        'audit',
        ...GUARDS,
        'ControllerGuard',
        'RoleGuard',
      ])
      assert.deepEqual(withoutParsers(row('Front.login').middleware), GUARDS)
    })

    test('lets the platform decide between :id and a later me', async () => {
      const explained = await views('/api/users/me')
      const expected =
        platform === 'Express' ? ['Users.one answers', 'Front.me shadowed'] : ['Front.me answers', 'Users.one shadowed']
      assert.deepEqual(verdicts(explained), expected)
      assert.deepEqual(
        explained.candidates.map(({ route }) => `main.ts:${route.site.line}`).sort(),
        [at("@Get(':id')"), at('users/me')].sort(),
      )
    })

    test("leaves the excluded middleware out of login's chain", async () => {
      assert.deepEqual(withoutParsers(names((await views('/api/login', { method: 'POST' })).chain)), GUARDS)
    })

    test('traces what runs, up to the pipe that throws and the filter that answers', async () => {
      const { stdout, stderr } = await p(['request', 'main.ts', '/api/users/seven', '--trace'], { cwd })
      const steps = traced(stderr, [...AROUND_ONE, 'Users.one', 'Apology'])
      assert.deepEqual([stdout.trim(), names(steps)], ['sorry', [...AROUND_ONE, 'Apology']])
      assert.match(steps.at(-2).line, /threw/)
      assert.match(steps.at(-1).line, /answered/)
    })

    test('picks a route by version', async () => {
      const explained = await views('/api/news', { 'x-version': '2' })
      assert.deepEqual(verdicts(explained).sort(), ['Front.news answers', 'Front.oldNews refused'])
    })

    test("refuses a request for another host than the controller's", async () => {
      assert.deepEqual(verdicts(await views('/api/admin/panel', { host: 'example.org' })), ['Panel.show refused'])
      assert.deepEqual(verdicts(await views('/api/admin/panel', { host: 'acme.example.com' })), ['Panel.show answers'])
    })

    if (version === 10 || platform === 'Fastify') return

    test('lists every layer with its kind, path and source', async () => {
      const { chain } = await pJson(['tweens', 'main.ts'], { cwd })
      assert.deepEqual(
        chain
          .filter(({ name }) => !name.endsWith('Parser'))
          .map(({ name, kind, path, source }) => [name, kind, path, source]),
        [
          ['Session', 'middleware', null, at('apply(Session)')],
          ['audit', 'middleware', '/api/users', at('apply(audit)')],
          ['ProvidedGuard', 'guard', null, at('imports: [AdminModule').replace(/\d+$/, line => line - 1)],
          ['GlobalGuard', 'guard', null, at('useGlobalGuards')],
          ['ControllerGuard', 'guard', '/api/users', at('@UseGuards(ControllerGuard)')],
          ['MethodGuard', 'guard', '/api/users/:id', at('@UseGuards(MethodGuard)')],
          ['RoleGuard', 'guard', '/api/users', at('@UseGuards(RoleGuard())')],
          ['Timing', 'interceptor', '/api/users/:id', at('@UseInterceptors')],
          ['Trim', 'pipe', null, at('useGlobalPipes')],
          ['ParseIntPipe', 'pipe', '/api/users/:id', at("@Get(':id')")],
          ['Apology', 'error-handler', '/api/users/:id', at('@UseFilters')],
        ],
      )
    })
  })
}

describe('a NestJS app that a factory returns', { concurrency: 2 }, () => {
  const files = {
    'auth.ts': `
      import { applyDecorators, UseGuards } from '@nestjs/common'
      export class TokenGuard { canActivate() { return true } }
      export const Auth = () => applyDecorators(UseGuards(TokenGuard))`,
    'base.ts': `
      import { Get } from '@nestjs/common'
      export abstract class Listing {
        // Not @Get('this')
        @Get()
        list() { return this.constructor.name }
      }`,
  }
  const cwd = nestProject(
    `
    import { Auth } from './auth'
    import { Listing } from './base'
    @Injectable({ scope: Scope.REQUEST }) class TenantGuard { canActivate() { return true } }
    @Controller('cats') class Cats extends Listing {}
    @Controller({ path: 'dogs', version: ['1', '2'] })
    @Auth()
    class Dogs extends Listing {}
    @Module({ controllers: [Cats, Dogs], providers: [{ provide: APP_GUARD, useClass: TenantGuard }] }) class AppModule {}
    export const main = async () => (await create(AppModule)).enableVersioning()`,
    { files },
  )

  test('has inherited methods, URI versions, request-scoped guards and composed decorators', async () => {
    const rows = await pJson(['routes', 'main.ts'], { cwd })
    assert.deepEqual(
      rows.map(({ pattern, view, source, middleware }) => [pattern, view, source, withoutParsers(middleware)]),
      [
        ['/cats', 'Cats.list', 'base.ts:5', ['TenantGuard']],
        ['/v1/dogs', 'Dogs.list', 'base.ts:5', ['TenantGuard', 'TokenGuard']],
        ['/v2/dogs', 'Dogs.list', 'base.ts:5', ['TenantGuard', 'TokenGuard']],
      ],
    )
  })

  test('is traced into a controller that is made for each request', async () => {
    const { stdout, stderr } = await p(['request', 'main.ts', '/v2/dogs', '--trace'], { cwd })
    const steps = traced(stderr, ['TenantGuard', 'TokenGuard', 'Cats.list', 'Dogs.list'])
    assert.deepEqual([stdout.trim(), names(steps)], ['Dogs', ['TenantGuard', 'TokenGuard', 'Dogs.list']])
    assert.ok(steps[1].line.includes(placeOf(cwd, 'main.ts', '@Auth()')), steps[1].line)
  })
})
