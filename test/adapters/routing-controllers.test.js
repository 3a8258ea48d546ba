import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { it } from 'node:test'
import { pJson, project } from '../support/p.js'
import { casesToRun } from './support/drivers.js'

const source = framework => `
  import 'reflect-metadata'
  import { writeFileSync } from 'node:fs'
  import { Authorized, Body, Get, JsonController, Post, UseAfter, UseBefore, create${framework}Server } from 'routing-controllers'
  const limit = (most: number) => (...args: any[]) => args.at(-1)()
  class Audit { use(...args: any[]) { return args.at(-1)() } }
  @JsonController('/books')
  class Books {
    @Get() @UseAfter(Audit)
    list() { writeFileSync('ran', '') }
    @UseBefore(Audit, limit(5))
    @Authorized('admin')
    @Post()
    add(@Body() body: any) { writeFileSync('ran', '') }
  }
  create${framework}Server({ controllers: [Books], routePrefix: '/api', authorizationChecker: () => false }).listen(3000)`

for (const framework of casesToRun(['Express', 'Koa'], 1)) {
  it(`reads the decorators of routing-controllers on ${framework}, and runs no method to tell who gets in`, async () => {
    const cwd = project(
      {
        'main.ts': source(framework),
        'package.json': { name: 'shop' },
        'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      },
      { packages: 'companion' },
    )
    const [routes, access] = await Promise.all(
      ['routes', 'access'].map(command => pJson([command, 'main.ts'], { cwd })),
    )
    assert.deepEqual(
      routes.map(({ view, source: at, middleware, annotations }) => [
        view,
        at,
        middleware.filter(name => !/parser/i.test(name)),
        annotations,
      ]),
      [
        ['Books.list', 'main.ts:9', [], []],
        ['Books.add', 'main.ts:13', ['Audit', 'limit', 'Authorized'], ['limit(5)', "@Authorized('admin')"]],
      ],
    )
    assert.deepEqual(
      access.map(({ verdict, by }) => [verdict, by?.source]),
      [
        ['open', undefined],
        ['refused', 'main.ts:12'],
      ],
    )
    assert.equal(existsSync(join(cwd, 'ran')), false)
  })
}
